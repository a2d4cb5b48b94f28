"""What `edmonds` uses of `matching`, beside its public names."""

from matching._api import assigned_cells
