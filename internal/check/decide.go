package check

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/hostctx"
)

// Event describes a decision to the host's hooks.
type Event struct {
	Subject, Operation, Object, Action string
	Targets                            []string
	Allowed                            bool
	Reason                             string
	Err                                error
	Revision                           int64
	Start                              time.Time
	Duration                           time.Duration
}

// outcome is the verdict on some cases as a whole.
type outcome struct {
	refusal
	revision int64
	err      error
}

// allowed is false for the zero value.
func (o outcome) allowed() bool { return o.err == nil && o.reason == granted }

// Can reports whether the subject may do the operation to all of the IDs.
func (c *Checker) Can(ctx context.Context, k Case) (bool, error) {
	start, cases := c.now(), []Case{k}
	f, o := c.decideAll(ctx, cases)
	if c.report(ctx, start, cases, o); !o.allowed() {
		return false, o.err
	}
	return f.load(&k, k.IDs)
}

func (c *Checker) decideAll(ctx context.Context, cases []Case) (*facts, outcome) {
	f, err := c.validateAndGather(ctx, cases)
	if err != nil {
		return nil, outcome{err: err}
	}
	for i := range cases {
		if o := f.decide(&cases[i]); !o.allowed() {
			return f, o
		}
	}
	return f, f.outcome(refusal{}, nil)
}

func (c *Checker) validateAndGather(ctx context.Context, cases []Case) (*facts, error) {
	for i := range cases {
		if err := cases[i].validate(); err != nil {
			return nil, err
		}
	}
	return c.gather(ctx, cases)
}

func (f *facts) decide(k *Case) outcome {
	for _, id := range k.IDs {
		if refused, err := f.judge(k, id); refused.refused() || err != nil {
			return f.outcome(refused, err)
		}
	}
	return f.outcome(refusal{}, nil)
}

func (f *facts) outcome(refused refusal, err error) outcome {
	if !refused.refused() {
		refused.reason = granted
	}
	return outcome{refused, f.snapshot.Revision.Number, err}
}

// Each answers every case for each of its IDs: answers[case][id]. The hooks hear
// of each case once, as an allow only if all of its IDs were allowed.
func (c *Checker) Each(ctx context.Context, cases []Case) (answers [][]bool, err error) {
	answers = make([][]bool, len(cases))
	if !slices.ContainsFunc(cases, func(k Case) bool { return len(k.IDs) > 0 }) {
		hostctx.Mark(hostctx.Detach(ctx)) // an empty page has been filtered as well as any
		for _, k := range cases {
			if k.Into != nil {
				err = errors.Join(err, k.Into.Fill(c.replayer, nil, nil))
			}
		}
		return answers, err
	}
	start := c.now()
	f, err := c.validateAndGather(ctx, cases)
	if err != nil {
		c.report(ctx, start, cases[:1], outcome{err: err})
		return nil, err
	}
	for i := range cases {
		k := &cases[i]
		answers[i] = make([]bool, len(k.IDs))
		var first refusal
		for j, id := range k.IDs {
			refused, err := f.judge(k, id)
			if err != nil {
				c.report(ctx, start, cases[i:i+1], f.outcome(refused, err))
				return nil, err
			}
			if answers[i][j] = !refused.refused(); !first.refused() {
				first = refused
			}
		}
		c.report(ctx, start, cases[i:i+1], f.outcome(first, nil))
		if err := f.loadAmong(k, answers[i]); err != nil {
			return nil, err
		}
	}
	return answers, nil
}

// Question is one item of a batch.
type Question struct {
	Subject   string
	Operation *Operation
	ID        string
	Set       map[string]any
}

// Answer is the verdict on a Question, or what is wrong with it.
type Answer struct {
	Allowed bool
	Err     error
}

// Batch answers unrelated questions with one query for each kind, at one revision.
func (c *Checker) Batch(ctx context.Context, questions []Question) ([]Answer, error) {
	answers := make([]Answer, len(questions))
	var cases []Case
	var asked []int
	for i, q := range questions {
		k := Case{Subject: q.Subject, Operation: q.Operation, IDs: []string{q.ID}, Set: q.Set}
		if answers[i].Err = k.validate(); answers[i].Err == nil {
			cases, asked = append(cases, k), append(asked, i)
		}
	}
	allowed, err := c.Each(ctx, cases)
	if err != nil {
		return nil, err
	}
	for j, i := range asked {
		answers[i].Allowed = allowed[j][0]
	}
	return answers, nil
}

// now reads the clock only if someone listens.
func (c *Checker) now() (start time.Time) {
	if c.config.OnDecision != nil {
		start = time.Now()
	}
	return start
}

// report tells the route and the hooks of a decision on cases that differ only in their targets.
func (c *Checker) report(ctx context.Context, start time.Time, cases []Case, o outcome) {
	if c.config.OnDecision == nil {
		c.emit(ctx, start, Event{}, o)
		return
	}
	op := cases[0].Operation
	event := Event{Subject: cases[0].Subject, Operation: op.Name, Object: op.Needs[0].Object, Action: op.Needs[0].Action}
	for _, k := range cases {
		for _, id := range k.IDs {
			event.Targets = append(event.Targets, k.Operation.Kind.Ref(id))
		}
	}
	c.emit(ctx, start, event, o)
}

func (c *Checker) emit(ctx context.Context, start time.Time, event Event, o outcome) {
	ctx = hostctx.Detach(ctx)
	if o.err == nil {
		hostctx.Mark(ctx)
	}
	if c.config.OnDecision == nil {
		return
	}
	event.Allowed, event.Reason, event.Err, event.Revision = o.allowed(), string(o.reason), o.err, o.revision
	event.Start, event.Duration = start, time.Since(start)
	if o.err != nil {
		event.Reason = classOf(o.err)
	}
	c.config.OnDecision(ctx, event)
}
