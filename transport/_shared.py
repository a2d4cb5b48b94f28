"""What `edmonds` uses of `transport`, beside its public names."""

from transport._binding import Binding, binding
