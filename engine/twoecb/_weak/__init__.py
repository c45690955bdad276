"""What the failure of each edge or vertex cuts off, for all of them at once in O(m log n).

The method is from Georgiadis, Italiano and Parotsidis, "Strong Connectivity in Directed Graphs under Failures, with
Applications" (SODA 2017). docs/weak-points.md outlines it.
"""
