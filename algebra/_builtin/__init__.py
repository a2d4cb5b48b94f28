"""One file for each algebra of ours. `algebra._members.Builtin` lists what each may say for itself."""
