// Package release holds today's build to what each release promised: its data
// opens whole, and its commands and flags are still offered. The tests build
// the released commits from git's history, and reach every build only as a
// program and through sockets. They have the build tag "outside". Go's test
// cache does not see a change in a program that a test builds, so turn it off:
//
//	go test -count=1 -tags outside ./infra/testing/release
package release
