package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
)

// comparing is the cost of looking for outside edits. Times are in nanoseconds.
type comparing struct {
	// Interval is from the start of one comparison to the next, and Instance the processor time used in it.
	Interval, Instance float64
	// These are for one comparison that finds nothing.
	Time, Server, Bytes float64
	// WithEdit is the time of one that finds a row.
	WithEdit float64
}

// outside measures the comparison of the policy table with its record.
// One instance at a time compares, so these are the costs for a whole deployment.
func (r *run) outside(ctx context.Context) error {
	table := report.Table{Title: "Looking for outside edits", Rows: [][]string{{
		"rows", "a comparison that finds nothing", "MariaDB, processor time", "MariaDB, share of a core", "sent by MariaDB",
	}}}
	for _, rows := range []int{r.sizes.middle, r.sizes.large} {
		c, err := once[comparing](ctx, r, job{Task: compareTask, World: usual(rows), Every: r.sizes.compareEvery})
		if err != nil {
			return err
		}
		share := func(time float64) float64 { return 100 * time / c.Interval }
		table.Rows = append(table.Rows, []string{
			report.Count(rows), report.Duration(c.Time), report.Duration(c.Server), report.Number(share(c.Server)) + "%", report.Number(c.Bytes/1e6) + " MB",
		})
		row := report.Count(rows)
		r.show("rows", report.Time(row, "interval", c.Interval), report.Time(row, "comparison", c.WithEdit), report.Figure{
			Row: row, Column: "share of a core", Detail: report.Duration(c.Instance) + " in an interval",
			Value: share(c.Instance), Unit: "%", Bound: report.Under(5),
		})
	}
	r.detail(table)
	return nil
}

// watchComparisons holds the policy in memory meanwhile, so that collections cost what they would.
func watchComparisons(ctx context.Context, j job, db *gorm.DB) (c comparing, err error) {
	authz, err := load(ctx, db, j.World, sekisho.Config{})
	if err != nil {
		return c, err
	}
	liveHeap() // the garbage of loading is not the comparison's
	for _, measure := range []func(context.Context, job, *adapter.Adapter) error{c.onSchedule, c.onServer, c.withEdit} {
		if err := measure(ctx, j, authz.Adapter()); err != nil {
			return c, err
		}
	}
	return c, authz.Close()
}

// onSchedule makes the calls of an instance's timer for some whole intervals, and counts all that the process spends.
func (c *comparing) onSchedule(ctx context.Context, j job, store *adapter.Adapter) error {
	timer := time.NewTicker(j.Every / 5)
	defer timer.Stop()
	var first time.Time
	var spentAtFirst time.Duration
	for intervals := 0.0; ; <-timer.C {
		now, spent := time.Now(), timing.ProcessorTime()
		entry, err := store.CompareIfDue(ctx, j.Every)
		if err != nil {
			return err
		}
		if entry.Revision.Token == 0 { // not due
			continue
		}
		if intervals == 0 {
			first, spentAtFirst = now, spent
		} else if window := now.Sub(first); window >= 2*j.Every {
			c.Interval, c.Instance = nanoseconds(window)/intervals, nanoseconds(spent-spentAtFirst)/intervals
			return nil
		}
		intervals++
	}
}

// onServer asks MariaDB's profiler, which a session may turn on for itself, what comparisons cost.
// It counts the processor time of the whole server.
func (c *comparing) onServer(ctx context.Context, _ job, store *adapter.Adapter) error {
	const repeats = 3 // of a few statements each, which the profiler's history must hold
	db := store.DB().WithContext(ctx)
	sentBefore, err := scratch.SessionStatus(ctx, db, "Bytes_sent")
	if err != nil {
		return err
	}
	if err := db.Exec("SET SESSION profiling_history_size = 100, profiling = 1").Error; err != nil {
		return err
	}
	var times []float64
	for range repeats {
		start := time.Now()
		if _, err := store.Compare(ctx); err != nil {
			return err
		}
		times = append(times, nanoseconds(time.Since(start)))
	}
	if err := db.Exec("SET SESSION profiling = 0").Error; err != nil {
		return err
	}
	sent, err := scratch.SessionStatus(ctx, db, "Bytes_sent")
	if err != nil {
		return err
	}
	var seconds float64
	err = db.Raw("SELECT SUM(cpu_user + cpu_system) FROM information_schema.profiling").Row().Scan(&seconds)
	c.Time, c.Server, c.Bytes = timing.Median(times), seconds*1e9/repeats, float64(sent-sentBefore)/repeats
	return err
}

// withEdit inserts a row behind the adapter's back, and times the comparison that must find it.
func (c *comparing) withEdit(ctx context.Context, j job, store *adapter.Adapter) error {
	insert := "INSERT INTO " + scratch.Table(j.World) + " (ptype, v0, v1, v2, v3, v4, v5) VALUES ('g', ?, 'viewer', '*', '', '', '')"
	if err := store.DB().WithContext(ctx).Exec(insert, newcomer).Error; err != nil {
		return err
	}
	start := time.Now()
	entry, err := store.Compare(ctx)
	c.WithEdit = nanoseconds(time.Since(start))
	if err == nil && len(entry.Added) != 1 {
		err = fmt.Errorf("the comparison found %d new rows where there was one", len(entry.Added))
	}
	_, removeErr := store.Apply(ctx, adapter.Change{Remove: []adapter.Row{sekisho.Grant(newcomer, "viewer", "*")}})
	return errors.Join(err, removeErr)
}
