// Package protocol is the Go code of plugins/plugin.proto, with the conversions
// between its messages and the engine's types.
package protocol

//go:generate go run -C gen .
