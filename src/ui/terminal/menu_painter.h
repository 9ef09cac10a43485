/* The front screen in the terminal. */
#pragma once

#include "ui/menu/menu_page.h"
#include "ui/terminal/cell_writer.h"

void menu_draw(const struct cell_writer *writer, struct menu_page *page, struct box room);
