// Package engine composes nodes into a model graph and samples it by Markov
// chain Monte Carlo. It knows no distribution: those are node types, and the
// algorithms that update them are moves.
//
// A [Spec] describes a model, either in Go or loaded from TOML with [LoadFile].
// [Spec.Compile] checks it and reads its data. [Model.Run] samples all chains
// and returns a [Result]; [Model.NewChain] gives one chain to step by hand.
//
// To extend the engine, implement [NodeConfig] and [Node], or [MoveConfig] and
// [Move], and add the config to a [Registry]. Every chain builds its own nodes
// and moves and calls them from one goroutine at a time, so they need no locks.
// Anything beyond the two basic interfaces is optional, and found with [As]. The
// page docs/extension-points.md of this module lists every optional interface,
// with when it is called and whether it works from a plugin process.
//
// A chain is a pure function of the spec, the data, the seed and the chain's
// number. Nodes and moves keep that promise by drawing only from the [Rand]
// that they are handed.
package engine
