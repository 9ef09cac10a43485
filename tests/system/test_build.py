"""What the linker must keep."""

from program import is_sanitizer_build


def test_jemalloc_is_in_every_build_but_the_sanitizers(mazewar):
    result = mazewar.run("watch", "--duration", "100ms").result()

    assert bool(result["heap_kib"]) != is_sanitizer_build()
