/* The program's version, printed by --version and stored with every result. */
#ifndef GLAUCA_BASE_VERSION_H
#define GLAUCA_BASE_VERSION_H

#define GLAUCA_VERSION "0.3.0"

#endif
