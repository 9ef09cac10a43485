"""Runs many tests side by side: a test spends about 95% of its time waiting."""

import zlib

from xdist.scheduler import LoadScheduling

from program import is_sanitizer_build


def pytest_xdist_auto_num_workers():
    """As many as leave two cores partly idle. Sanitizers take several times the processor."""
    return 12 if is_sanitizer_build() else 24


def pytest_collection_modifyitems(items):
    """Mixes the files, always alike, so that one file's busy tests do not all run at once.

    The evenings go first, since they wait longest.
    """
    items.sort(key=lambda item: (item.path.name != "test_evening.py",
                                 zlib.crc32(item.nodeid.encode())))


class OneAhead(LoadScheduling):
    """Queues one test behind each running one. A longer queue would idle the others at the end."""

    def _send_tests(self, node, num):
        super()._send_tests(node, min(num, 2 - len(self.node2pending[node])))


def pytest_xdist_make_scheduler(config, log):
    return OneAhead(config, log)
