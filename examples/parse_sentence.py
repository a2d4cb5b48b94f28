"""Dependency decoding, with scores made up for the example. Prints:

otters <- crack
crack <- ROOT
shells <- crack
"""

import numpy as np

from arborescence import decode_dependencies

words = ["ROOT", "otters", "crack", "shells"]
scores = np.array(
    [  # a row for each word, a column for each head
        [0.0, 0.0, 0.0, 0.0],
        [2.5, 0.0, 2.0, 0.1],  # on its own, "otters" would also hang from the root
        [3.0, 0.4, 0.0, 1.2],
        [0.2, -np.inf, 1.8, 0.0],
    ]
)

heads = decode_dependencies(scores)
for word, head in zip(words[1:], heads[1:]):
    print(word, "<-", words[head])
