"""The links that the fast algorithm keeps for each stored edge."""

from typing import Final

from twoecb._structures.rows import NONE

# In the lists of the edges that leave and enter a component.
NEXT_LEAVING: Final = 0
NEXT_ENTERING: Final = 1
# In the list of the edges inside a component; NOT_INNER until both ends are in one, or CUT for ever.
NEXT_INNER: Final = 2

NOT_INNER: Final = -2
CUT: Final = -3

BLANK_LINKS: Final = [NONE, NONE, NOT_INNER]
