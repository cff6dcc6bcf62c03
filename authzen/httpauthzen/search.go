package httpauthzen

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/rules"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

const (
	// A resource search with a change tries candidates in batches of siftBatch,
	// and after siftRounds of them hands back a short page with a token.
	siftBatch  = 1000
	siftRounds = 10
)

// finder returns the keys on one page of a search, and the token of the next.
type finder func(ctx context.Context, t *translator, r request, p pager) (keys []string, nextToken string, err error)

func (s *server) searchResources(ctx context.Context, body object) (page[entity], error) {
	return search(ctx, s, body, resourcePart, findResources, func(r request, id string) entity {
		return entity{Type: r.Resource.Type, ID: id}
	})
}

func (s *server) searchActions(ctx context.Context, body object) (page[action], error) {
	return search(ctx, s, body, actionPart, findActions, func(_ request, name string) action {
		return action{Name: name}
	})
}

func search[T any](ctx context.Context, s *server, body object, sought part, find finder, result func(request, string) T) (page[T], error) {
	r, err := parseRequest(body, sought)
	if err != nil {
		return page[T]{}, err
	}
	p, err := newPager(body, r, sought, s.config.MaxPage)
	if err != nil {
		return page[T]{}, err
	}
	t, err := s.newTranslator(ctx)
	if err != nil {
		return page[T]{}, err
	}
	keys, nextToken, err := find(ctx, t, r, p)
	switch {
	case errors.As(err, new(unknownError)):
		return page[T]{Context: failureOf(err), Results: []T{}}, nil
	case errors.Is(err, schema.ErrTooMany):
		return page[T]{}, errors.Join(err, &rules.Problem{
			Status: http.StatusNotImplemented,
			Detail: "this search would have to read too many table grants; use evaluations",
		})
	case errors.Is(err, fault.ErrUnsupported):
		return page[T]{}, errors.Join(err, &rules.Problem{
			Status: http.StatusNotImplemented,
			Detail: "this search cannot be answered under the service's model or for this type of resource; use evaluations",
		})
	case err != nil:
		return page[T]{}, err
	}
	results := make([]T, len(keys))
	for i, key := range keys {
		results[i] = result(r, key)
	}
	return page[T]{Page: pageInfo{NextToken: nextToken, Count: len(results)}, Results: results}, nil
}

func findResources(ctx context.Context, t *translator, r request, p pager) ([]string, string, error) {
	subject, err := t.subject(*r.Subject)
	if err != nil {
		return nil, "", err
	}
	plan := t.plan(r.Action, r.Resource.Type)
	if plan.err != nil {
		return nil, "", plan.err
	}
	if plan.set != nil {
		return sift(ctx, t, check.Case{Subject: subject, Operation: plan.operation, Set: plan.set}, p)
	}
	ids, err := t.checker.List(ctx, plan.operation, subject, p.After, p.size+1)
	if err != nil {
		return nil, "", err
	}
	ids, nextToken := p.cut(ids)
	return ids, nextToken, nil
}

// sift finds the resources on which a change is allowed. A change needs at least what its operation needs.
// So sift takes the operation's list as the candidates, and evaluates the change on each.
func sift(ctx context.Context, t *translator, ask check.Case, p pager) ([]string, string, error) {
	var found []string
	after := p.After
	for range siftRounds {
		var err error
		if ask.IDs, err = t.checker.List(ctx, ask.Operation, ask.Subject, after, siftBatch); err != nil {
			return nil, "", err
		}
		allowed, err := t.checker.Each(ctx, []check.Case{ask})
		if err != nil {
			return nil, "", err
		}
		for i, id := range ask.IDs {
			if after = id; allowed[0][i] {
				found = append(found, id)
			}
		}
		if len(found) > p.size || len(ask.IDs) < siftBatch {
			ids, nextToken := p.cut(found)
			return ids, nextToken, nil
		}
	}
	return found, p.token(after), nil
}

func findActions(ctx context.Context, t *translator, r request, p pager) ([]string, string, error) {
	subject, err := t.subject(*r.Subject)
	if err != nil {
		return nil, "", err
	}
	kind, id := r.Resource.Type, r.Resource.ID
	names, err := actionNames(ctx, t, subject, kind, id)
	if err != nil {
		return nil, "", err
	}
	questions := make([]check.Question, len(names))
	for i, name := range names {
		if questions[i], err = t.question(request{Subject: r.Subject, Action: &action{Name: name}, Resource: r.Resource}); err != nil {
			return nil, "", err
		}
	}
	if names, err = allowedAmong(ctx, t, names, questions); err != nil {
		return nil, "", err
	}
	names, nextToken := p.cutAll(names)
	return names, nextToken, nil
}

// actionNames returns every name that an evaluation on the resource might allow.
func actionNames(ctx context.Context, t *translator, subject, kind, id string) ([]string, error) {
	// Bare knows which kinds exist, also where none are declared and any will do.
	probe, err := t.checker.Bare(kind, kind, "any")
	if errors.Is(err, fault.ErrInvalid) {
		return nil, unknownError{err}
	} else if err != nil {
		return nil, err
	}
	if err := checkID(probe, id); err != nil {
		return nil, err
	}
	names := map[string]bool{}
	if t.config.AllowBareActions {
		actions, err := t.checker.CandidateActions(ctx, check.Case{Subject: subject, Operation: probe, IDs: []string{id}}, kind)
		if err != nil {
			return nil, err
		}
		for _, name := range actions {
			// An evaluation reads an operation's name as that operation, never as a bare action.
			if _, declared := t.checker.Operation(name); !declared {
				names[name] = true
			}
		}
	}
	for _, op := range t.checker.Operations() {
		if op.Kind.Name == kind {
			names[op.Name] = true
		}
	}
	return slices.Sorted(maps.Keys(names)), nil
}

// allowedAmong keeps the keys whose questions are allowed.
func allowedAmong(ctx context.Context, t *translator, keys []string, questions []check.Question) ([]string, error) {
	if len(questions) == 0 {
		return nil, nil
	}
	answers, err := t.checker.Batch(ctx, questions)
	if err != nil {
		return nil, err
	}
	var allowed []string
	for i, answer := range answers {
		if answer.Err != nil {
			return nil, answer.Err
		}
		if answer.Allowed {
			allowed = append(allowed, keys[i])
		}
	}
	return allowed, nil
}
