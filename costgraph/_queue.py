"""A priority queue of numbered slots, ordered by an algebra."""

from __future__ import annotations

from typing import Any, Generic

from _edmonds_jit import Index
from algebra._shared import Tier, V

_TURNS = 2**30


class Event(Generic[V]):
    time: V
    turn: Index  # among equal times, urgent events go first, and the rest in order of arrival
    slot: Index


class EventQueue:
    """A binary heap, counted from 1, in which each slot stands at most once."""

    def __init__(self, tier: Tier, slot_count: int) -> None:
        self.algebra = tier.algebra
        self.events = tier.records(Event, slot_count + 1)
        self.place = tier.indices(slot_count, 0)  # 0 for a slot that is not queued
        self.size = 0
        self.turn = 0

    def first_time(self) -> Any:
        return self.events[1].time

    def slot_at(self, place: int) -> int:
        """The queued slots stand at the places 1 to `size`, and the first of them at 1."""
        return self.events[place].slot

    def schedule(self, slot: int, time: Any, urgent: bool) -> None:
        """Queue the slot for this time, in place of any other."""
        self.turn = (self.turn + 1) % _TURNS
        turn, place = self.turn - _TURNS if urgent else self.turn, self.place[slot]
        if place == 0:
            self.size += 1
            place = self.size
        elif not self.precedes(time, turn, self.events[place]):
            place = self.sink(place, time, turn)
        while place > 1 and self.precedes(time, turn, self.events[place >> 1]):
            self.move(place >> 1, place)
            place >>= 1
        event = self.events[place]
        event.time, event.turn, event.slot = time, turn, slot
        self.place[slot] = place

    def pop(self) -> int:
        slot, last = self.events[1].slot, self.events[self.size]
        self.size -= 1
        self.move(self.size + 1, self.sink(1, last.time, last.turn))
        self.place[slot] = 0
        return slot

    def clear(self) -> None:
        for place in range(1, self.size + 1):
            self.place[self.events[place].slot] = 0
        self.size = self.turn = 0

    def precedes(self, time: Any, turn: int, event: Event[Any]) -> bool:
        less = self.algebra.less
        return less(time, event.time) | ((turn < event.turn) & (not less(event.time, time)))

    def sink(self, place: int, time: Any, turn: int) -> int:
        """Move a gap down until an event of this time and turn may fill it."""
        while 2 * place <= self.size:
            child = 2 * place
            if child < self.size:
                right = self.events[child + 1]
                child += self.precedes(right.time, right.turn, self.events[child])
            if self.precedes(time, turn, self.events[child]):
                break
            self.move(child, place)
            place = child
        return place

    def move(self, source: int, target: int) -> None:
        old, new = self.events[source], self.events[target]
        new.time, new.turn, new.slot = old.time, old.turn, old.slot
        self.place[old.slot] = target
