package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
)

// run is what the sections share.
type run struct {
	sizes sizes
	// database is the one that the section is running on.
	database *scratch.Database
	// These are nil without their server. OpenFGA is on postgres, whichever server a section is running on.
	mariaDB, postgres *scratch.Database
	// label names the server in the results of a section that runs on each.
	label    scratch.Server
	profiles string
	report   report.Report
}

func (r *run) createDatabases(o options) (err error) {
	if o.postgres != "" {
		if r.postgres, err = scratch.New(scratch.PostgreSQL, o.postgres, o.keep); err != nil {
			return err
		}
	}
	if o.mariaDB == "" {
		r.database, err = scratch.Temporary()
		return err
	}
	r.mariaDB, err = scratch.New(scratch.MariaDB, o.mariaDB, o.keep)
	r.database = r.mariaDB
	return err
}

func (r *run) dropDatabases() (err error) {
	for _, d := range []*scratch.Database{r.database, r.postgres} {
		if d != nil {
			err = errors.Join(err, d.Drop())
		}
	}
	return err
}

func (r *run) servers() []*scratch.Database {
	return slices.DeleteFunc([]*scratch.Database{r.mariaDB, r.postgres}, func(d *scratch.Database) bool { return d == nil })
}

// measure runs a section on each database that it needs.
func (r *run) measure(ctx context.Context, s section) error {
	if s.needs != eachServer && s.needs != eachServerAndPostgres {
		return s.measure(r, ctx)
	}
	usual := r.database
	defer func() { r.database, r.label = usual, "" }()
	for _, server := range r.servers() {
		r.database, r.label = server, server.Server
		if err := s.measure(r, ctx); err != nil {
			return fmt.Errorf("on %s: %w", server.Server, err)
		}
	}
	return nil
}

// show puts figures in a table of the page, which is named by the first cell of its head.
// In a section that runs on each server, a figure's column is by default its server.
func (r *run) show(table string, figures ...report.Figure) {
	for _, f := range figures {
		f.Table, f.Column = table, cmp.Or(f.Column, string(r.label))
		r.report.Figures = append(r.report.Figures, f)
	}
}

// detail adds a table that is only printed. It joins those of one title that a section makes on each server, with a column for the server.
func (r *run) detail(t report.Table) {
	if r.label != "" {
		for i, row := range t.Rows {
			t.Rows[i] = append([]string{string(r.label)}, row...)
		}
		t.Rows[0][0] = "server"
	}
	if i := slices.IndexFunc(r.report.Details, func(other report.Table) bool { return other.Title == t.Title }); i >= 0 {
		r.report.Details[i].Rows = append(r.report.Details[i].Rows, t.Rows[1:]...)
		return
	}
	r.report.Details = append(r.report.Details, t)
}

// timeCalls times sides that share this process. It uses many short turns.
// They are timed by the clock, since most of the work is the server's. That shares the machine's cores, and is reached over loopback.
func (r *run) timeCalls(name string, sides ...timing.Side) ([]float64, error) {
	stop, err := profile(r.profiles, name+"-"+strings.ToLower(string(r.database.Server)))
	if err != nil {
		return nil, err
	}
	times, err := timing.Interleave(timing.Plan{Rounds: 2 * r.sizes.rounds, Turn: r.sizes.shortTurn()}, sides...)
	return times, errors.Join(err, stop())
}

// plan is for sides that must each do at least so many operations.
func (r *run) plan(operations int) timing.Plan {
	return timing.Plan{Rounds: r.sizes.rounds, Turn: r.sizes.turn, Operations: operations}
}

// interleave runs each job in a process of its own, by turns, and returns the median times.
func (r *run) interleave(ctx context.Context, plan timing.Plan, jobs ...job) (times []float64, err error) {
	err = r.withWorkers(ctx, jobs, func(sides []timing.Side) (err error) {
		times, err = timing.Interleave(plan, sides...)
		return err
	})
	return times, err
}

// withWorkers starts a process for each job, and ends them when use returns.
func (r *run) withWorkers(ctx context.Context, jobs []job, use func([]timing.Side) error) (err error) {
	for _, j := range jobs {
		if err := r.store(ctx, j); err != nil {
			return err
		}
	}
	var workers []*worker
	defer func() {
		for _, w := range workers {
			err = errors.Join(err, w.finish())
		}
	}()
	for _, j := range jobs {
		w, err := r.start(ctx, j)
		if err != nil {
			return err
		}
		workers = append(workers, w)
	}
	sides := make([]timing.Side, len(workers))
	for i, w := range workers {
		if err := w.awaitReady(); err != nil {
			return err
		}
		sides[i] = w
	}
	return use(sides)
}

// once runs a job that measures by itself in a new process, and returns its figures.
func once[T any](ctx context.Context, r *run, j job) (figures T, err error) {
	if err := r.store(ctx, j); err != nil {
		return figures, err
	}
	w, err := r.start(ctx, j)
	if err != nil {
		return figures, err
	}
	figures, err = receive[T](w)
	return figures, errors.Join(err, w.finish())
}

// store makes sure that the database has the policy that a job will load.
func (r *run) store(ctx context.Context, j job) error {
	if j.Peer != "" {
		return nil
	}
	return r.database.Policy(ctx, j.World)
}

// profile starts a CPU profile in a directory, if there is one, and returns what ends it.
func profile(directory, name string) (stop func() error, err error) {
	if directory == "" {
		return func() error { return nil }, nil
	}
	if err := os.MkdirAll(directory, 0o755); err != nil {
		return nil, err
	}
	file, err := os.Create(filepath.Join(directory, name+".pprof"))
	if err != nil {
		return nil, err
	}
	if err := pprof.StartCPUProfile(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return func() error {
		pprof.StopCPUProfile()
		return file.Close()
	}, nil
}

func nanoseconds(d time.Duration) float64 { return float64(d.Nanoseconds()) }
