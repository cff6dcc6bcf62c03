package main

import (
	"context"
	"errors"
	"fmt"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// mostLengths is how many lengths of list are tried.
const mostLengths = 300

// countStatements asks the server how many statements lists of ever other lengths make it prepare, on one connection.
func (r *run) countStatements(ctx context.Context, spec world.Spec, allowed call) (err error) {
	db, err := scratch.OneConnection(r.database.URL)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, scratch.Close(db)) }()
	for _, mode := range []struct {
		what      string
		forbidden bool
		bound     float64
	}{
		{fmt.Sprintf("lengths 1 to %d", mostLengths), false, 10},
		{"with `NoPreparedStatements`", true, 0},
	} {
		count, err := preparedFor(ctx, db, spec, allowed, mode.forbidden)
		if err != nil {
			return err
		}
		r.show("statements prepared", report.Figure{Row: mode.what, Value: float64(count), Bound: report.AtMost(mode.bound)})
	}
	return nil
}

func preparedFor(ctx context.Context, db *gorm.DB, spec world.Spec, allowed call, forbidden bool) (count int64, err error) {
	op := editEpisodes("episodes")
	authz, err := load(ctx, db, spec, sekisho.Config{Operations: []sekisho.AnyOperation{op}, NoPreparedStatements: forbidden})
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, authz.Close()) }()
	before, err := scratch.SessionStatus(ctx, db, "Com_stmt_prepare")
	if err != nil {
		return 0, err
	}
	for length := 1; length <= mostLengths; length++ {
		if err := (call{allowed.subject, allowed.ids[:length], true}).authorize(ctx, op, authz); err != nil {
			return 0, err
		}
	}
	after, err := scratch.SessionStatus(ctx, db, "Com_stmt_prepare")
	return after - before, err
}
