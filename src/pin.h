/*
 * Pins keep an item from being disposed of while a match function or an iterator shows it. They are
 * hazard pointers to items, the same on every backend, and offer and poll know nothing of them.
 *
 * An inspector pins an item and then checks that it is still in its slot. A retirer has taken the
 * item out before it reads the pins. So either the inspector moves on, or the retirer finds the
 * pin. It then leaves the disposal as a debt on that pin, and the inspector retires the item again
 * when it lets go. Nothing is allocated, and no item waits longer than it must.
 */
#ifndef CLQ_PIN_H
#define CLQ_PIN_H

#include "reclaim/registry.h"
#include "src/cursor.h"

struct pin;

/* NULL for a queue without a dispose function, whose items need no pin; or after a shortage. */
struct pin *clq_pin_open(clq_queue *q, enum shortage shortage);

/* Lets go of the pinned item, which may dispose of it. NULL is allowed. */
void clq_pin_close(struct pin *pin);

/* cursor_seek, with the item safe to read until the pin's next use. */
void *clq_pin_seek(struct pin *pin, struct cursor *cursor);

#endif
