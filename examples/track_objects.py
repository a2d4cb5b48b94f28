"""Follow objects from frame to frame, as they cross, vanish and appear. Prints:

frame 0: 0 at (0, 0), 1 at (9, 1)
frame 1: 0 at (2, 0), 1 at (7, 1)
frame 2: 0 at (4, 0), 1 at (5, 1), 2 at (20, 20)
frame 3: 0 at (6, 0), 1 at (3, 1), 2 at (20, 18)
frame 4: 0 at (8, 0), 2 at (20, 16), 3 at (0, 30)
"""

import itertools

import numpy as np

from matching import assignment

REACH = 3.0  # a detection this far from where an object was expected is another object
frames = [  # what a detector saw, in no order
    [(0, 0), (9, 1)],
    [(7, 1), (2, 0)],
    [(20, 20), (4, 0), (5, 1)],
    [(3, 1), (20, 18), (6, 0)],
    [(0, 30), (8, 0), (20, 16)],
]

fresh_names = itertools.count()
names, places, speeds = [], np.empty((0, 2)), np.empty((0, 2))
for number, frame in enumerate(frames):
    seen = np.array(frame, float)
    distances = np.linalg.norm(seen[:, None] - (places + speeds), axis=2)
    pairs = assignment(distances, limit=REACH)
    tracks = np.full(len(seen), -1)  # of each detection
    tracks[pairs.rows] = pairs.columns

    names = [names[track] if track >= 0 else next(fresh_names) for track in tracks]
    speeds = np.array([place - places[track] if track >= 0 else (0, 0) for place, track in zip(seen, tracks)])
    places = seen
    print(f"frame {number}:", ", ".join(f"{name} at {place}" for name, place in sorted(zip(names, frame))))
