"""What every algorithm shares: ids, stored edges, canonical blocks, strong bridges and cost."""
