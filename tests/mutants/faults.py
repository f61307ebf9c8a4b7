"""The faults that run.py plants: each is one mistake that a maintainer could make."""

from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    cases: str  # the explorer's pattern for where to look
    path: str
    correct: str  # occurs once in the file, white space aside
    faulty: str


LIST = [
    Fault("head-passes-tail", "preempt/remove_tail", "src/walk.h",
          "push_tail(cursor, successor);", ";"),
    Fault("unlink-without-mark", "preempt", "src/walk.h",
          "return link_swing(backend, node, next, link_marked(next.ptr));", "return true;"),
    Fault("hop-without-marking-head", "preempt", "src/walk.h",
          "|| !mark(backend, first, cursor->entry)", ""),
    Fault("step-through-marked-link", "preempt", "src/walk.h",
          "link_is_marked(cursor->entry.ptr) ||",
          "(cursor->entry.ptr = link_node(cursor->entry.ptr), false) ||"),
    Fault("loser-retires-too", "preempt", "src/walk.h",
          "cursor->entry, successor))", "cursor->entry, successor) || true)"),
    Fault("hop-retires-one-of-two", "preempt", "src/walk.h",
          "guard_retire(cursor->guard, first);", ""),
    Fault("unused-chain-leaks", "preempt", "src/append.h",
          "chain_discard(guard, &chain);", ""),
    Fault("half-built-chain-leaks", "nomem", "src/append.h",
          "chain_discard(guard, &chain);",
          "if (status != CLQ_ERR_NOMEM) chain_discard(guard, &chain);"),
    Fault("lost-seal-ignored", "preempt/close_offer", "src/append.h",
          "dead_mark(unused))) return false;",
          "dead_mark(unused))) unused = 0;"),
    Fault("tail-not-helped", "suspend", "src/append.h",
          "end_swing(backend, &guard.queue->tail, last->tail, last->link.ptr);", ""),
    Fault("base-kept-across-retries", "preempt", "src/append.h",
          "if (!chain->first && !chain_build(guard, chain, &last, items, count))",
          "static _Thread_local uint64_t base; if (!chain->first) base = last.place.base;"
          " last.place.base = base;"
          " if (!chain->first && !chain_build(guard, chain, &last, items, count))"),
    Fault("head-hint-from-the-middle", "preempt/neighbours", "src/walk.h",
          "cursor->at_front && hint_load(head) < position", "hint_load(head) < position"),
    Fault("joined-mark-too-long", "preempt/joining", "src/walk.h",
          "dead_mark(index - start)", "dead_mark(index - start + (index < place->capacity))"),
    Fault("hole-not-counted", "preempt/neighbours", "src/walk.h",
          "place_add_holes(cursor->guard, &cursor->at, 1);",
          ";"),
    Fault("traversal-restarts-at-head", "preempt/undermined", "src/walk.h",
          "if (front >= cursor->position)", "if (true)"),
    Fault("iterator-removes-next-item", "preempt/iterators", "src/iter.c",
          "it->cursor.position == position &&",
          ""),
    Fault("size-overlooks-holes", "preempt/joining", "src/census.c",
          "cursor->position >= holes_end", "cursor->at.base + cursor->at.capacity >= holes_end"),
    Fault("tail-said-to-have-passed", "preempt/hazard", "src/append.h",
          "&tail->tail_passed, place_end(&after->place),", "&tail->tail_passed, base,"),
    Fault("position-cut-to-32-bits", "crossing", "src/append.h",
          "uint64_t base = place_end(&after->place);", "uint32_t base = place_end(&after->place);"),
]

HAZARD = [
    Fault("hazard-not-revalidated", "preempt/hazard", "src/node.h",
          "!cell_unchanged(guard.backend->counted, link, seen)",
          "guard.backend->counted && !cell_unchanged(true, link, seen)"),
    Fault("hazard-without-fence", "buffer/hazard", "reclaim/thread.h",
          "(void)shared_exchange(&thread->holds[hold], block);",
          "shared_store(&thread->holds[hold], block, release);"),
    Fault("one-hold-for-two-nodes", "preempt/hazard", "src/walk.h",
          "? HOLD_HEAD_NEXT : HOLD_HEAD", "? HOLD_HEAD : HOLD_HEAD"),
    Fault("iterator-shares-record", "preempt/hazard/parked", "reclaim/hazard.c",
          "return clq_thread_spare(SHORTAGE_FAILS);",
          "return clq_thread_own();"),
    Fault("scan-skips-first-hold", "preempt/hazard", "reclaim/thread.c",
          "if (block) {",
          "if (block && hold > 0) {"),
    Fault("one-hazard-holds-all-garbage", "garbage", "reclaim/hazard.c",
          "if (held) retire_again(domain, held);",
          "if (held && safe) block_set_next(blocks_last(held), safe), safe = NULL;"
          " if (held) retire_again(domain, held);"),
    Fault("hazards-outlive-thread", "preempt/hazard", "reclaim/thread.c",
          "drop_holds(thread, 0);",
          ""),
    Fault("record-claimed-twice", "preempt/hazard", "reclaim/registry.c",
          "!shared_exchange(&record->claimed, 1)", "(shared_exchange(&record->claimed, 1), true)"),
    Fault("empty-shelf-awaited", "suspend", "reclaim/pool.c",
          "tries < CLQ_SHELF_TRIES",
          "true"),
    Fault("shelf-loses-newcomers", "preempt/spare_nodes", "reclaim/pool.c",
          "shelf_put_back(shelf, rest);",
          "shared_store(&shelf->cached, rest, release);"),
]

RCU = [
    Fault("grace-period-skipped", "preempt/rcu", "reclaim/rcu.c",
          "batches_push(&domain->rcu.gathered, batch);",
          "batches_push(&domain->rcu.ripe, batch);"),
    Fault("read-section-interrupted", "preempt/rcu", "src/walk.h",
          "if (!item || LIKELY(walk_take(&cursor, item)))",
          "guard_leave(guard); guard_enter(backend, q); if (!item || walk_take(&cursor, item))"),
    Fault("tick-request-lost", "preempt/rcu", "reclaim/rcu.c",
          "waiting || !shared_cas(&tick_state, &unwanted, 0)",
          "waiting || shared_exchange(&tick_state, 0) == ~unwanted"),
    Fault("detach-during-visit", "preempt/rcu/two_queues", "reclaim/rcu.c",
          "while (visited == domain)", "while (false)"),
]

TAGGED = [
    Fault("count-not-raised", "preempt/tagged", "reclaim/cell.h",
          "seen.count + 1", "seen.count"),
    Fault("link-count-reset-on-reuse", "preempt/tagged", "src/make.h",
          "reused ? cell_count(link) + 1 : CLQ_FIRST_COUNT", "CLQ_FIRST_COUNT"),
    Fault("life-not-raised", "preempt/tagged", "src/make.h",
          "shared_load(&node->life, relaxed) + 1", "shared_load(&node->life, relaxed)"),
    Fault("empty-slot-not-validated", "preempt/tagged/marked_lapped", "src/fifo.c",
          "value || !place_is_current(cells, &bookmark->place)",
          "value"),
    Fault("item-not-validated", "preempt/tagged", "src/cursor.h",
          "&& place_is_current(backend, &cursor->at)",
          ""),
    Fault("iterator-reads-next-life", "preempt/tagged/lapped_iterator", "src/iter.c",
          "|| !place_is_current(cells, &cursor->at)", ""),
    Fault("tail-pushed-from-old-life", "preempt/tagged/lapped_push", "src/walk.h",
          "seen.ptr == cursor->at.node && place_is_current(backend, &cursor->at)",
          "seen.ptr == cursor->at.node"),
    Fault("free-list-without-count", "preempt/tagged/lapped_reuse", "reclaim/tagged.c",
          "cell_swing(true, list, top, rest)",
          "shared_cas(&list->ptr, &(void *){top.ptr}, rest)"),
    Fault("lives-compared-by-order", "crossing/tagged", "src/node.h",
          "seq_cst) == place->life", "seq_cst) <= place->life"),
    Fault("life-cut-to-32-bits", "crossing/tagged", "src/node.h",
          "uintptr_t life = guard.backend", "uint32_t life = guard.backend"),
]

BOOKMARKS = [
    Fault("lease-not-published", "preempt/marked_lapped", "src/bookmark.c",
          "thread_hold(thread, CLQ_RECLAIM_HOLDS + side, node);",
          ""),
    Fault("lease-not-revalidated", "preempt/marked_lapped", "src/bookmark.c",
          "while (cell_ptr(&end->link.cell) != node);", "while (false);"),
    Fault("rcu-ignores-leases", "preempt/rcu/marked_lapped", "reclaim/rcu.c",
          "recycle_unless_leased(domain, batch);", "clq_blocks_recycle(batch);"),
    Fault("ticket-outlives-lease", "preempt/marked_lapped", "reclaim/thread.h",
          "if (hold >= CLQ_RECLAIM_HOLDS)",
          "if (false)"),
    Fault("queues-share-a-serial", "preempt/marked_moving", "src/lifecycle.c",
          "shared_add(&last_serial, 2)",
          "shared_add(&last_serial, 0)"),
    Fault("nearby-offer-wakes-nobody", "preempt/nearby_sleeper", "src/fifo.c",
          "NULL, item)) return wake_takers(q, 1);",
          "NULL, item)) return CLQ_OK;"),
    Fault("nearby-offer-enters-a-seal", "pct/random/hazard", "src/fifo.c",
          "bookmark->position += slot_span(value);",
          "bookmark->position++;"),
]

PINS = [
    Fault("pin-not-revalidated", "preempt/find_retire", "src/pin.c",
          "cursor_item(cursor) == item", "true"),
    Fault("pin-without-fence", "buffer", "src/pin.c",
          "uint32_t debts = (uint32_t)shared_exchange(&pin->state, moved);",
          "uint32_t debts = old_item ? (uint32_t)shared_exchange(&pin->state, moved)"
          " : (shared_store(&pin->state, moved, release), 0);"),
    Fault("debt-paid-despite-other-pin", "preempt/two_inspectors", "src/pin.c",
          "retire_item(q, old_item, debts);", "q->dispose(old_item, q->dispose_context);"),
    Fault("late-debt-accepted", "preempt/find_retire", "src/pin.c",
          "shared_cas(&pin->state, &state, state + debts)",
          "shared_add(&pin->state, debts), true"),
]

WAITING = [
    Fault("sleep-without-second-look", "preempt/sleeper", "src/take.c",
          "clq_status status = clq_head_try_take(q, item);",
          "clq_status status = CLQ_ERR_TIMEOUT;"),
    Fault("futex-read-after-look", "preempt/sleeper", "src/take.c",
          "futex_sleep(&q->wakeups, wakeups,",
          "futex_sleep(&q->wakeups, shared_load(&q->wakeups, seq_cst),"),
    Fault("taker-joins-without-fence", "buffer/sleeper", "src/take.c",
          "shared_add(&q->audience, AUDIENCE_TAKER);",
          "shared_store(&q->audience, shared_load(&q->audience, relaxed) + AUDIENCE_TAKER,"
          " release);"),
    Fault("woken-count-too-high", "preempt/sleeper", "src/wake.c",
          "uint32_t woken = futex_wake(&q->wakeups, takers);",
          "futex_wake(&q->wakeups, takers); uint32_t woken = 1;"),
    Fault("batch-wakes-one", "preempt/sleepers_batch", "src/append.h",
          "wake_takers(q, count)", "wake_takers(q, 1)"),
    Fault("close-wakes-one", "preempt/sleepers_close", "src/tail.c",
          "wake_takers(q, SIZE_MAX)", "wake_takers(q, 1)"),
    Fault("close-without-seal", "preempt/close_offer", "src/tail.c",
          "last_set_link(guard, &last, LINK_CLOSED)",
          "link_swing(guard.backend, last.place.node, last.link, LINK_CLOSED)"),
    Fault("eventfd-not-rechecked", "preempt/event_level", "src/wake.c",
          "!clq_is_empty(q) ||", ""),
    Fault("eventfd-armed-before-clear", "preempt/event_rearming", "src/wake.c",
          "event_clear(fd); shared_or(&q->audience, AUDIENCE_EVENTFD);",
          "shared_or(&q->audience, AUDIENCE_EVENTFD); event_clear(fd);"),
]

FAULTS = LIST + HAZARD + RCU + TAGGED + BOOKMARKS + PINS + WAITING
