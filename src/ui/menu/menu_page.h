/* One page of the front screen, as a display draws it. */
#pragma once

#include "base/error.h"
#include "base/text/note.h"
#include "base/units.h"

enum {
    MENU_ROWS_MAX = 80,
    MENU_TEXT_SIZE = 160,
};

struct menu_row {
    uint64_t id; /* it stays the same while rows come and go around it */
    char label[MENU_TEXT_SIZE];
    char value[MENU_TEXT_SIZE];
    bool is_heading;
    bool has_choices;  /* left and right change its value */
    bool names_key;    /* its value does, by a US keyboard */
    const char *aside; /* after its value; may be NULL */
};

struct menu_page {
    const char *title;
    const char *help;
    struct note note; /* news or trouble; may be empty */
    struct menu_row rows[MENU_ROWS_MAX];
    uint32_t row_count;
    uint32_t selected;
    bool is_editing;      /* the selected row: a name is being typed, or a key is awaited */
    uint32_t first_shown; /* set by menu_page_scroll */
};

/* Brings the selected row among the `room` that fit, and returns how many to draw. */
static inline uint32_t menu_page_scroll(struct menu_page *page, uint32_t room)
{
    uint32_t shown = MIN(MAX(room, 1), page->row_count);
    page->first_shown =
        (uint32_t)MIN(saturating_sub(page->selected, shown / 2), page->row_count - shown);
    return shown;
}
