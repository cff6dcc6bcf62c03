package httpauthzen

import (
	"context"
	"crypto/rand"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
)

// allUsers is the key of the result that stands for every user. No user's ID has a NUL, and it sorts first.
const allUsers = "\x00"

func (s *server) searchSubjects(ctx context.Context, body object) (page[entity], error) {
	return search(ctx, s, body, subjectPart, findSubjects, func(r request, id string) entity {
		if id == allUsers {
			return entity{Type: userType, ID: "*", Properties: object{"all": true}}
		}
		return entity{Type: r.Subject.Type, ID: id}
	})
}

func findSubjects(ctx context.Context, t *translator, r request, p pager) ([]string, string, error) {
	if err := checkSubjectType(*r.Subject); err != nil {
		return nil, "", err
	}
	plan := t.plan(r.Action, r.Resource.Type)
	if plan.err != nil {
		return nil, "", plan.err
	}
	if err := checkID(plan.operation, r.Resource.ID); err != nil {
		return nil, "", err
	}
	find := t.usersAllowed
	if r.Subject.Type == anonymousType {
		find = t.visitorsAllowed
	}
	ids, err := find(ctx, check.Case{Operation: plan.operation, IDs: []string{r.Resource.ID}, Set: plan.set})
	if err != nil {
		return nil, "", err
	}
	ids, nextToken := p.cutAll(ids)
	return ids, nextToken, nil
}

func (t *translator) usersAllowed(ctx context.Context, k check.Case) (ids []string, err error) {
	subjects, err := t.checker.WhoCan(ctx, k)
	if err != nil {
		return nil, err
	}
	for _, subject := range subjects {
		if id, ok := t.userID(subject); ok {
			ids = append(ids, id)
		}
	}
	if !slices.ContainsFunc(subjects, t.isCommonRole) {
		return ids, nil
	}
	// A user is one grant further from the permission than the role is, so ask about one whom no row names.
	k.Subject = string(t.guard.SubjectOf(rand.Text()))
	report, err := t.checker.Explain(ctx, k)
	if report.Allowed && t.checker.Model().Denies() {
		return nil, fault.Unsupported("no result can stand for all users but those whom a row denies")
	}
	if report.Allowed {
		ids = append(ids, allUsers)
	}
	return ids, err
}

func (t *translator) visitorsAllowed(ctx context.Context, k check.Case) ([]string, error) {
	k.Subject = check.Anonymous
	report, err := t.checker.Explain(ctx, k) // a search is no decision, so hooks do not hear of it
	if err != nil || !report.Allowed {
		return nil, err
	}
	return []string{anonymousType}, nil
}
