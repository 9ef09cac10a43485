/* All of libmazewar. Build with `pkg-config --cflags --libs mazewar`. */
#ifndef MAZEWAR_MAZEWAR_H
#define MAZEWAR_MAZEWAR_H

#include <mazewar/cs244b.h>
#include <mazewar/node.h>
#include <mazewar/robot.h>
#include <mazewar/version.h>

#endif
