// Package endurance holds the tests that put the real binary through crashes,
// a full disk, slow clients and floods. They need Linux and the tag outside.
package endurance
