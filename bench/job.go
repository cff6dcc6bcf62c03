package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/bench/internal/engines"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
	"github.com/sekisho-go/sekisho/bench/internal/world"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
)

// task is what a worker does.
type task string

const (
	// These take turns.
	decideTask   task = "decide"
	parallelTask task = "parallel"
	changeTask   task = "change"

	// These measure by themselves, and reply once.
	weighTask   task = "weigh"
	growTask    task = "grow"
	loadTask    task = "load"
	scanTask    task = "scan"
	compareTask task = "compare"
)

// job is all that a worker is told. Each task reads the fields that concern it.
type job struct {
	Task  task
	World world.Spec
	// Peer is the engine that decides, if not Sekisho.
	Peer        engines.Name
	Requests    int
	AllowedOnly bool
	Cores       int
	Grant       world.Grant
	Every       time.Duration

	URL, Profiles string
}

func (j job) name() string {
	name := fmt.Sprintf("%s-%s", j.Task, j.World)
	if j.Peer != "" {
		name += "-" + string(j.Peer)
	}
	if j.AllowedOnly {
		name += "-allowed"
	}
	if j.Cores > 0 {
		name += fmt.Sprintf("-%dcores", j.Cores)
	}
	return name
}

// serve is the whole life of a worker. A failure goes to the parent as a reply.
func serve(input io.Reader, output io.Writer) error {
	in, out := json.NewDecoder(input), json.NewEncoder(output)
	var j job
	if err := in.Decode(&j); err != nil {
		return err
	}
	if err := j.do(context.Background(), in, out); err != nil {
		return out.Encode(reply[*struct{}]{Error: err.Error()})
	}
	return nil
}

func (j job) do(ctx context.Context, in *json.Decoder, out *json.Encoder) error {
	switch j.Task {
	case decideTask:
		return j.takeTurns(ctx, in, out, decisionMeter)
	case parallelTask:
		return j.takeTurns(ctx, in, out, parallelSide)
	case changeTask:
		return j.takeTurns(ctx, in, out, changeMeter)
	case weighTask:
		return replyOnce(ctx, j, out, weigh)
	case growTask:
		return replyOnce(ctx, j, out, grow)
	case loadTask:
		return replyOnce(ctx, j, out, timeLoad)
	case scanTask:
		return replyOnce(ctx, j, out, timeScan)
	case compareTask:
		return replyOnce(ctx, j, out, watchComparisons)
	default:
		return fmt.Errorf("there is no task %q", j.Task)
	}
}

func (j job) takeTurns(ctx context.Context, in *json.Decoder, out *json.Encoder, prepare func(context.Context, job) (timing.Side, error)) (err error) {
	side, err := prepare(ctx, j)
	if err != nil {
		return err
	}
	runtime.GC() // the world and the reference are garbage by now
	stop, err := profile(j.Profiles, j.name())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stop()) }()

	var progress timing.Progress // the first, which is empty, says that the worker is ready
	for {
		if err := out.Encode(reply[timing.Progress]{Value: progress}); err != nil {
			return err
		}
		var length time.Duration
		if err := in.Decode(&length); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if progress, err = side.Turn(length); err != nil {
			return err
		}
	}
}

func replyOnce[T any](ctx context.Context, j job, out *json.Encoder, measure func(context.Context, job, *gorm.DB) (T, error)) error {
	db, err := scratch.OneConnection(j.URL)
	if err != nil {
		return err
	}
	if j.Task == weighTask || j.Task == growTask {
		j.Profiles = "" // the profiler keeps its stacks on the heap that is being measured
	}
	stop, err := profile(j.Profiles, j.name())
	if err != nil {
		return err
	}
	figures, err := measure(ctx, j, db)
	if err := errors.Join(err, stop(), scratch.Close(db)); err != nil {
		return err
	}
	return out.Encode(reply[T]{Value: figures})
}

// authorizer loads the job's policy, for as long as the worker lives.
func (j job) authorizer(ctx context.Context) (*sekisho.Authorizer, error) {
	db, err := dburl.Open(j.URL)
	if err != nil {
		return nil, err
	}
	return load(ctx, db, j.World, sekisho.Config{})
}

// load starts an instance with nothing in the background: that work has a section of its own.
func load(ctx context.Context, db *gorm.DB, spec world.Spec, config sekisho.Config) (_ *sekisho.Authorizer, err error) {
	if config.Adapter, err = adapter.New(ctx, db, adapter.Config{Table: scratch.Table(spec)}); err != nil {
		return nil, err
	}
	config.CompareEvery = -1
	return sekisho.New(ctx, db, config)
}
