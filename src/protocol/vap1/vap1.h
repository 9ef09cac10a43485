/*
 * Grid Clash over VAP-1, by Wail, Shaker, George, Youssef Ahmed and Zeyad Ahmed.
 * See docs/protocols/vap1.md.
 */
#pragma once

#include "protocol/vap1/client.h"
#include "protocol/vap1/constants.h"
#include "protocol/vap1/server.h"
