package main

import (
	"time"

	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// sizes says how big and how long everything is.
type sizes struct {
	// The numbers of grants. The targets against the peers are for the middle one.
	small, middle, large int
	requests             int
	variedChecks         int
	episodes             int
	// busy and spread are the larger sizes of the shapes, whose smaller are a hundredth.
	busy, spread int
	compareEvery time.Duration

	rounds   int
	turn     time.Duration
	startUps int
}

func fullSizes() sizes {
	return sizes{
		small: 1_000, middle: 100_000, large: 1_000_000, requests: 200_000, variedChecks: 10_000_000, episodes: 1_000_000,
		busy: 50_000, spread: 100_000, compareEvery: 5 * time.Second,
		rounds: 30, turn: 100 * time.Millisecond, startUps: 5,
	}
}

func quickSizes() sizes {
	return sizes{
		small: 100, middle: 10_000, large: 20_000, requests: 2_000, variedChecks: 100_000, episodes: 20_000,
		busy: 5_000, spread: 10_000, compareEvery: 500 * time.Millisecond,
		rounds: 4, turn: 25 * time.Millisecond, startUps: 1,
	}
}

// shortTurn is for whatever makes round trips to a server, whose time wanders.
func (s sizes) shortTurn() time.Duration { return s.turn / 5 }

func usual(grants int) world.Spec { return world.Spec{Shape: world.Usual, Size: grants} }
