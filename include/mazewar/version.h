/* The release that these headers belong to. */
#ifndef MAZEWAR_VERSION_H
#define MAZEWAR_VERSION_H

#define MAZEWAR_VERSION "0.3.0"

#endif
