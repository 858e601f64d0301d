// Package plugins runs node types and moves in child processes, over
// hashicorp/go-plugin and gRPC.
//
// A plugin's author writes the interfaces of package engine, and a main that calls
// [Serve]. A program that loads specs sets its registry's OpenPlugin to [Host.Open].
// The draws are the same as when the types are registered in process. The protocol,
// for other languages, is plugin.proto in this folder.
package plugins
