package main

import (
	"context"
	"errors"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
	"github.com/sekisho-go/sekisho/bench/internal/world"
	"github.com/sekisho-go/sekisho/internal/check"
)

// newcomer is in no world and no request, so its grants change no answer.
const newcomer = "user:new"

// changeMeter adds and removes grants like the job's. What that leaves blank is
// drawn afresh each time, so that the rows fall all over the tables' indexes.
// Each change is timed until it is committed, and the instance decides by it.
func changeMeter(ctx context.Context, j job) (timing.Side, error) {
	authz, err := j.authorizer(ctx)
	if err != nil {
		return nil, err
	}
	random, checker := world.Random(3), check.Of(authz)
	draw := func() sekisho.Row {
		subject := j.Grant.Subject
		if subject == "" {
			subject = world.User(1 + random.IntN(1_000_000))
		}
		return sekisho.Grant(sekisho.Subject(subject), j.Grant.Role, world.Comic(1+random.IntN(100_000)))
	}
	return &timing.Meter{Batch: func() (int, error) {
		rows := []sekisho.Row{draw()}
		for checker.Held().Index.Has(rows[0]) {
			rows[0] = draw()
		}
		for _, change := range []sekisho.Change{{Add: rows}, {Remove: rows}} {
			if _, err := authz.Apply(ctx, change); err != nil {
				return 0, err
			}
			if checker.Held().Index.Has(rows[0]) != (change.Add != nil) {
				return 0, errors.New("a change returned before the instance had it")
			}
		}
		return 2, nil
	}}, nil
}
