import sys

from edmonds._cli import main

sys.exit(main())
