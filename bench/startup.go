package main

import (
	"context"
	"fmt"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
	"github.com/sekisho-go/sekisho/internal/check"
)

// reading is one pass over a policy table.
type reading struct {
	Rows int
	Time time.Duration
}

// startUp times a new instance against a bare scan, each in a new process every time.
// The adapter has already recorded the table's rows, which it must do once for a table that it has never seen.
func (r *run) startUp(ctx context.Context) error {
	var loads, scans []float64
	for range r.sizes.startUps {
		scanned, err := once[reading](ctx, r, job{Task: scanTask, World: usual(r.sizes.large)})
		if err != nil {
			return err
		}
		loaded, err := once[reading](ctx, r, job{Task: loadTask, World: usual(r.sizes.large)})
		if err != nil {
			return err
		}
		if loaded.Rows != scanned.Rows {
			return fmt.Errorf("the instance loaded %d rows of %d", loaded.Rows, scanned.Rows)
		}
		loads, scans = append(loads, nanoseconds(loaded.Time)), append(scans, nanoseconds(scanned.Time))
	}
	what := "loading " + report.Count(r.sizes.large) + " rows, against only reading them"
	r.show(loadingHead, report.TimedRatio(what, timing.Median(loads), timing.Median(scans), report.AtMost(3)))
	return nil
}

func timeLoad(ctx context.Context, j job, db *gorm.DB) (reading, error) {
	start := time.Now()
	authz, err := load(ctx, db, j.World, sekisho.Config{})
	if err != nil {
		return reading{}, err
	}
	return reading{check.Of(authz).Held().Index.Len(), time.Since(start)}, authz.Close()
}

// timeScan reads each row into strings, and keeps nothing.
func timeScan(ctx context.Context, j job, db *gorm.DB) (reading, error) {
	start := time.Now()
	rows, err := db.ConnPool.QueryContext(ctx, "SELECT id, ptype, v0, v1, v2, v3, v4, v5 FROM "+scratch.Table(j.World))
	if err != nil {
		return reading{}, err
	}
	defer rows.Close()
	columns := []any{new(int64)}
	for range 7 {
		columns = append(columns, new(string))
	}
	count := 0
	for ; rows.Next(); count++ {
		if err := rows.Scan(columns...); err != nil {
			return reading{}, err
		}
	}
	return reading{count, time.Since(start)}, rows.Err()
}
