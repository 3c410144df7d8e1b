/* The tables of rules and engines, for the reports, which cannot include them. */
#ifndef GLAUCA_CLI_GLOSSARY_H
#define GLAUCA_CLI_GLOSSARY_H

#include "analysis/glossary.h"

extern const Glossary GLOSSARY;

#endif
