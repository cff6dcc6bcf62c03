// Package engines puts the same policy and the same requests to each engine.
// Every input is built beforehand, in the form that the engine takes directly.
// The peers are written for the usual world, whose roles do not nest:
// plain Casbin's fastest model cannot mix levels along one path.
package engines

import (
	"fmt"

	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// Name identifies a peer.
type Name string

// The peers.
const (
	Cedar  Name = "cedar"
	OPA    Name = "opa"
	Casbin Name = "casbin"
	// CasbinWarm has seen every request before, and answers g() from its memo.
	CasbinWarm Name = "casbin_warm"
)

// Decide answers the i-th request.
type Decide func(i int) (bool, error)

// Peer loads a world into one of the other engines.
func Peer(name Name, w *world.World, requests []world.Request) (Decide, error) {
	switch name {
	case Cedar:
		return newCedar(w, requests)
	case OPA:
		return newOPA(w, requests)
	case Casbin, CasbinWarm:
		return newCasbin(w, requests, name == CasbinWarm)
	default:
		return nil, fmt.Errorf("there is no peer %q", name)
	}
}

// Checked returns a function that puts one request to an engine, and fails
// unless the answer is the reference's. Every timed decision goes through it.
func Checked(decide Decide, requests []world.Request) func(i int) error {
	want := make([]bool, len(requests))
	for i, r := range requests {
		want[i] = r.Allowed
	}
	return func(i int) error {
		got, err := decide(i)
		if err == nil && got != want[i] {
			return fmt.Errorf("request %d: the engine says %t, and the reference %t", i, got, want[i])
		}
		return err
	}
}
