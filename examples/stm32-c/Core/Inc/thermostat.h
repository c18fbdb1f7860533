/* What C and rust/src/lib.rs agree on. */

#ifndef THERMOSTAT_H
#define THERMOSTAT_H

#include "capsa.h"

/* To the thermostat. */
#define SIGNAL_SAMPLES 1 /* a block of four doubles, in degrees */
#define SIGNAL_POWER 2   /* the button */

/* From it. */
#define SIGNAL_HEATING 3 /* with the block that made it heat, and their mean as its first */
#define SIGNAL_IDLE 4    /* the same */
#define SIGNAL_OFF 5

/* Starts the thermostat, which answers on `replies`, a queue of capsa_message_t. Gives the queue that
 * it reads, or null. */
void *thermostat_start(void *replies);

#endif
