// Package protocol is the Go code of plugins/plugin.proto.
package protocol

//go:generate go run -C gen .
