/* Lays out the front screen's pages as rows. */
#pragma once

#include "ui/menu/menu_state.h"

/* Fills in `menu->shown`. If the selected row has gone, the first is selected. */
void menu_lay_out(struct menu *menu);
