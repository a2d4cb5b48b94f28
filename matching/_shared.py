"""What `edmonds` uses of `matching`, beside its public names."""

from matching._assign.api import assigned_cells
