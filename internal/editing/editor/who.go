package editor

import (
	"context"
	"slices"
)

// Who is everyone who may do something to a target.
type Who struct {
	List[Reason]
	Asked
	// Step is 2 if the target is missing and 3 if a condition is unmet, which stops everyone. Otherwise it is 0.
	Step int `json:"step"`
}

// Reason is someone who may, and why.
type Reason struct {
	Subject *Name  `json:"subject"`
	Path    []Step `json:"path"`
	Needs   []Need `json:"needs,omitempty"`
}

// Who answers a question without its subject. Everyone, signed-in users and a token's groups stand for their people, and come first.
func (e *Editor) Who(ctx context.Context, caller string, q Question, page Page) (Who, error) {
	op, err := e.operationOf(&q)
	if err != nil {
		return Who{}, err
	}
	v, err := e.followingRoles(ctx, caller)
	if err != nil {
		return Who{}, err
	}
	q.Subject = caller
	own, err := v.decide(ctx, op, q)
	if err != nil {
		return Who{}, err
	}
	k, err := v.caseOf(op, q)
	if err != nil {
		return Who{}, err
	}
	names, err := v.checker.WhoCan(ctx, k)
	if err != nil {
		return Who{}, err
	}
	slices.SortFunc(names, compareNames)
	names = append(kept(names, v.standsForPeople), kept(names, v.person)...)

	who := Who{List: List[Reason]{Revision: v.revision, Total: len(names), Items: []Reason{}}, Asked: own.asked}
	if own.verdict.Step != stepPermitted {
		who.Step = own.verdict.Step
	}
	for _, q.Subject = range pageOf(names, page) {
		report, err := v.ask(ctx, op, q)
		if err != nil {
			return Who{}, err
		}
		verdict := report.Verdicts[0]
		if !verdict.Allowed { // any longer
			continue
		}
		needs, err := v.needs(ctx, op, q, verdict, own.watched)
		if err != nil {
			return Who{}, err
		}
		who.Items = append(who.Items, Reason{v.subject(q.Subject), v.path(groundsOf(verdict), verdict, own.watched), needs})
	}
	return who, v.finish(ctx)
}
