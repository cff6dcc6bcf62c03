package sekisho

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
)

// Hooks observe an [Authorizer]. Each may be nil. They are called concurrently
// and on the path of requests, so they must be quick and must not call the authorizer.
type Hooks struct {
	// Decision is called for each check. Explanations and who-can are not checks.
	Decision func(context.Context, Decision)
	// Disagreement is called in shadow mode, each time that Sekisho and the old function disagree.
	Disagreement func(context.Context, Explanation)
	// Revision is called with the revision that is loaded first, and with each that the instance moves to.
	Revision func(number int64)
	// OutsideEdit is called when another program has edited the policy table, on the one instance that records the edit.
	OutsideEdit func(adapter.Entry)
}

// Decision describes one check.
type Decision struct {
	Subject Subject
	// Operation is the declared name, and Object and Action are the first permission that it needs.
	// Operation is "" if the caller named the object and the action directly.
	Operation, Object, Action string
	// Targets are the IDs, as "kind:id".
	Targets []string
	// Outcome is "allow", "deny" or "error".
	Outcome string
	// Reason is "granted" for an allow. For a denial it is "missing", "outside_parent",
	// "condition", "permission", "column", "destination", or for a move within a nest
	// "cycle" or "depth"; for an error "invalid", "unavailable", "unsupported" or "misuse".
	Reason   string
	Err      error
	Revision int64
	Start    time.Time
	Duration time.Duration
}

// maxLoggedTargets keeps the line of a bulk request short.
const maxLoggedTargets = 20

// LogHooks logs decisions (allows and denials at Info, errors at Error) and disagreements (at Warn).
// A line has the first 20 targets and their count.
func LogHooks(logger *slog.Logger) Hooks {
	if logger == nil {
		logger = slog.Default()
	}
	return Hooks{
		Decision: func(ctx context.Context, d Decision) {
			level := slog.LevelInfo
			if d.Err != nil {
				level = slog.LevelError
			}
			if !logger.Enabled(ctx, level) {
				return
			}
			attrs := []slog.Attr{
				slog.String("subject", d.Subject.String()), slog.String("operation", d.Operation),
				slog.String("object", d.Object), slog.String("action", d.Action),
				slog.Any("targets", d.Targets[:min(len(d.Targets), maxLoggedTargets)]), slog.Int("count", len(d.Targets)),
				slog.String("outcome", d.Outcome), slog.String("reason", d.Reason),
				slog.Int64("revision", d.Revision), slog.Duration("duration", d.Duration),
			}
			if d.Err != nil {
				attrs = append(attrs, slog.Any("error", d.Err))
			}
			logger.LogAttrs(ctx, level, "sekisho: decision", attrs...)
		},
		Disagreement: func(ctx context.Context, e Explanation) {
			if !e.Allowed { // the targets that it refused are the news
				e.Verdicts = slices.DeleteFunc(slices.Clone(e.Verdicts), func(v Verdict) bool { return v.Allowed })
			}
			e.Verdicts = e.Verdicts[:min(len(e.Verdicts), maxLoggedTargets)]
			logger.WarnContext(ctx, "sekisho: the old check disagrees", "subject", e.Subject.String(), "operation", e.Operation,
				"old", !e.Allowed, "sekisho", e.Allowed, "explanation", e.String())
		},
	}
}

type hooks []Hooks

// onDecision is nil if nobody listens, and the checker then does no work for it.
func (all hooks) onDecision() func(context.Context, check.Event) {
	if !slices.ContainsFunc(all, func(h Hooks) bool { return h.Decision != nil }) {
		return nil
	}
	return func(ctx context.Context, e check.Event) {
		d := Decision{
			Subject: Subject(e.Subject), Operation: e.Operation, Object: e.Object, Action: e.Action, Targets: e.Targets,
			Outcome: "deny", Reason: e.Reason, Err: e.Err, Revision: e.Revision, Start: e.Start, Duration: e.Duration,
		}
		if e.Err != nil {
			d.Outcome = "error"
		} else if e.Allowed {
			d.Outcome = "allow"
		}
		for _, h := range all {
			if h.Decision != nil {
				h.Decision(ctx, d)
			}
		}
	}
}

func (all hooks) disagreement(ctx context.Context, e Explanation, fallback *slog.Logger) {
	if !slices.ContainsFunc(all, func(h Hooks) bool { return h.Disagreement != nil }) {
		all = hooks{LogHooks(fallback)}
	}
	for _, h := range all {
		if h.Disagreement != nil {
			h.Disagreement(ctx, e)
		}
	}
}

func (all hooks) revision(number int64) {
	for _, h := range all {
		if h.Revision != nil {
			h.Revision(number)
		}
	}
}

func (all hooks) outsideEdit(entry adapter.Entry) {
	for _, h := range all {
		if h.OutsideEdit != nil {
			h.OutsideEdit(entry)
		}
	}
}
