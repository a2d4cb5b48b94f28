"""Exams into sittings, by ranked priorities: few students without a seat, then few in the evening, then a short walk.

No saving in a later priority makes up for any loss in an earlier one, and nobody has to choose weights. Prints:

walk 13:20:00, then evening 30, then unseated 40
unseated 10, then evening 90, then walk 1 day, 15:20:00
Algebra: Hall, morning
Biology: Hall, evening
Chemistry: Lab, afternoon
Drama: Lab, morning
Economics: Hall, afternoon
"""

import itertools
from datetime import timedelta

from algebra import Lexicographic, Sum
from costgraph import Bipartite
from matching import assignment

exams = {"Algebra": (110, "north"), "Biology": (90, "south"), "Chemistry": (70, "south"), "Drama": (30, "north")}
exams["Economics"] = 100, "north"  # students, and the campus where they are
rooms = {"Hall": (120, "north"), "Lab": (60, "south")}  # seats, and campus
times = "morning", "afternoon", "evening"


def costs(exam, room, time):
    (students, home), (seats, campus) = exams[exam], rooms[room]
    walk = timedelta(minutes=2 if campus == home else 15)
    return {"unseated": max(0, students - seats), "evening": students * (time == "evening"), "walk": students * walk}


for priorities in (("walk", "evening", "unseated"), ("unseated", "evening", "walk")):
    choices = [
        (exam, (room, time), tuple(costs(exam, room, time)[name] for name in priorities))
        for exam, room, time in itertools.product(exams, rooms, times)
    ]
    timetable = assignment(Bipartite.from_edges(choices), algebra=Lexicographic(Sum(), Sum(), Sum()))
    timetable.verify()
    print(", then ".join(f"{name} {total}" for name, total in zip(priorities, timetable.cost)))

for exam, (room, time), _ in timetable.edges:
    print(f"{exam}: {room}, {time}")
