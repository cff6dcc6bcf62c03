package sekisho

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/check"
)

// Shadow runs Sekisho beside an older check, so that you can compare the two before you switch.
// Each disagreement is counted, and goes with its explanation to Disagreement in [Hooks], or
// else to the logger. See [Operation.Shadowed].
//
// One Shadow may serve many operations. Its zero value is ready; do not copy it.
type Shadow struct {
	// Timeout bounds the delay that Sekisho adds. The default is 250 ms.
	//
	// Inside a transaction only your context bounds it, since a cancelled query would end
	// the transaction. There the shadow check runs under a savepoint, and takes no lock.
	Timeout time.Duration

	promoted                  atomic.Bool
	agreed, disagreed, failed atomic.Int64
}

// Promote with true lets Sekisho decide, and the old function is no longer called. With false, the old function decides again.
func (s *Shadow) Promote(promoted bool) { s.promoted.Store(promoted) }

// Counts returns how often the two agreed, disagreed, and could not be compared because either failed.
func (s *Shadow) Counts() (agreed, disagreed, failed int64) {
	return s.agreed.Load(), s.disagreed.Load(), s.failed.Load()
}

// Shadowed returns a copy of the operation on which old decides Authorize, Can and
// AuthorizeUpdate, until the shadow is promoted. old gets each ID once. A failure, panic or
// timeout in Sekisho never changes the answer. old is not told of the change, so it cannot
// protect a column or refuse a move. Conditions and Within are not enforced either.
//
// Until the promotion, Filter, Settable and lists on the copy are [ErrUnsupported], since
// old cannot answer them. [Operation.Into] loads what old allows in a statement of its own,
// and denies an ID that has no live row.
func (op *Operation[T]) Shadowed(shadow *Shadow, old func(ctx context.Context, subject Subject, ids []T) (bool, error)) *Operation[T] {
	copied := *op
	copied.shadowed, copied.shadow, copied.old = true, shadow, old
	return &copied
}

func (op *Operation[T]) inShadow() bool {
	return op != nil && op.shadow != nil && !op.shadow.promoted.Load()
}

// decidingCase is caseOf for the answers that only Sekisho can give, and on which a program acts.
func (op *Operation[T]) decidingCase(authz *Authorizer, subject Subject, ids []T) (*check.Checker, check.Case, error) {
	if err := op.refuseInShadow(); err != nil {
		return nil, check.Case{}, err
	}
	return op.caseOf(authz, subject, ids)
}

func (op *Operation[T]) refuseInShadow() error {
	if op.inShadow() {
		return fault.Unsupported("the operation %q is in shadow mode, where only Authorize, Can and AuthorizeUpdate have an answer", op.Name())
	}
	return nil
}

func (op *Operation[T]) decideInShadow(ctx context.Context, authz *Authorizer, subject Subject, set map[string]any, ids []T) (bool, error) {
	if authz == nil || op.old == nil {
		return false, fault.Misuse("shadow mode needs an authorizer and the old function")
	}
	ids = distinct(ids)
	if len(ids) == 0 { // an old check that loops over its IDs would allow
		return false, fault.Invalid("the list of IDs is empty")
	}
	allowed, err := op.old(ctx, subject, slices.Clone(ids))
	if errors.Is(err, ErrDenied) {
		allowed, err = false, nil
	}
	if err != nil {
		op.shadow.failed.Add(1)
		return false, err
	}
	ctx = hostctx.Detach(ctx)
	hostctx.Mark(ctx)
	if err := op.withoutLoading().compare(ctx, authz, subject, set, ids, allowed); err != nil {
		op.shadow.failed.Add(1)
		check.Of(authz).Logger().WarnContext(ctx, "sekisho: the shadow check failed", "operation", op.Name(), "error", err)
	}
	if !allowed || !op.loads {
		return allowed, nil
	}
	checker, k, err := op.loadingCase(ctx, authz, subject, ids)
	if err != nil {
		return false, err
	}
	return checker.Load(ctx, k)
}

func (op *Operation[T]) compare(ctx context.Context, authz *Authorizer, subject Subject, set map[string]any, ids []T, old bool) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // in a kind's function, or in a hook
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	checker, k, err := op.caseOf(authz, subject, ids)
	if err != nil {
		return err
	}
	k.Set, k.ShowEnds = set, true
	report, err := checker.Trial(ctx, k, cmp.Or(op.shadow.Timeout, defaultShadowTimeout))
	if err != nil {
		return err
	}
	if report.Allowed == old {
		op.shadow.agreed.Add(1)
		return nil
	}
	op.shadow.disagreed.Add(1)
	authz.hooks.disagreement(ctx, explanationOf(k, report), checker.Logger())
	return nil
}
