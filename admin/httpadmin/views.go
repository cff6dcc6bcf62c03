package httpadmin

import (
	"math"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
)

func (s *server) me(r request) (editor.Me, error) { return s.editor.Me(r.ctx, r.caller) }

func (s *server) vocabulary(r request) (editor.Vocabulary, error) {
	return s.editor.Vocabulary(r.ctx, r.caller)
}

func (s *server) rows(r request) (editor.List[*editor.Row], error) {
	page := r.page()
	if r.err != nil {
		return editor.List[*editor.Row]{}, r.err
	}
	return s.editor.Rows(r.ctx, r.caller, editor.RowQuery{
		Text: r.search(), Type: r.text("type"), Subject: r.text("subject"), Role: r.text("role"), Domain: r.text("domain"),
	}, page)
}

func (s *server) history(r request) (editor.History, error) {
	query := editor.HistoryQuery{
		Subject: r.text("subject"), Domain: r.text("domain"), Author: r.text("author"),
		Within: r.flag("within"), From: r.time("from"), To: r.time("to"),
		Before: r.number("before", 0, 1, math.MaxInt64), Limit: r.limit(),
	}
	if r.err != nil {
		return editor.History{}, r.err
	}
	return s.editor.History(r.ctx, r.caller, query)
}

func (s *server) rights(r request) (editor.Rights, error) {
	subject, page := r.required("subject"), r.page()
	if r.err != nil {
		return editor.Rights{}, r.err
	}
	return s.editor.Rights(r.ctx, r.caller, subject, page)
}

func (s *server) people(r request) (editor.People, error) {
	domain, within, page := r.required("domain"), r.flag("within"), r.page()
	if r.err != nil {
		return editor.People{}, r.err
	}
	return s.editor.People(r.ctx, r.caller, domain, within, page)
}

func (s *server) roles(r request) (editor.Roles, error) {
	page := r.page()
	if r.err != nil {
		return editor.Roles{}, r.err
	}
	return s.editor.Roles(r.ctx, r.caller, r.text("domain"), r.search(), page)
}

func question(r request) editor.Question {
	return editor.Question{
		Target: r.required("target"), Operation: r.text("operation"),
		Permission: editor.Permission{Object: r.text("object"), Action: r.text("action")},
	}
}

func (s *server) explain(r request) (editor.Explanation, error) {
	subject, q := r.required("subject"), question(r)
	if q.Subject = subject; r.err != nil {
		return editor.Explanation{}, r.err
	}
	return s.editor.Explain(r.ctx, r.caller, q)
}

func (s *server) who(r request) (editor.Who, error) {
	q, page := question(r), r.page()
	if r.err != nil {
		return editor.Who{}, r.err
	}
	return s.editor.Who(r.ctx, r.caller, q, page)
}

func (s *server) lint(r request) (editor.List[editor.Finding], error) {
	page := r.page()
	if r.err != nil {
		return editor.List[editor.Finding]{}, r.err
	}
	return s.editor.Lint(r.ctx, r.caller, page)
}

func (s *server) pickSubjects(r request) (editor.Choices, error) {
	limit := r.limit()
	if r.err != nil {
		return editor.Choices{}, r.err
	}
	return s.editor.PickSubjects(r.ctx, r.caller, r.search(), limit)
}

func (s *server) pickRoles(r request) (editor.Choices, error) {
	limit := r.limit()
	if r.err != nil {
		return editor.Choices{}, r.err
	}
	return s.editor.PickRoles(r.ctx, r.caller, r.search(), r.text("domain"), limit)
}

func (s *server) pickDomains(r request) (editor.Choices, error) {
	editable, limit := r.flag("editable"), r.limit()
	if r.err != nil {
		return editor.Choices{}, r.err
	}
	return s.editor.PickDomains(r.ctx, r.caller, r.search(), editable, limit)
}

func (s *server) pickThings(r request) (editor.Choices, error) {
	kind, limit := r.required("kind"), r.limit()
	if r.err != nil {
		return editor.Choices{}, r.err
	}
	return s.editor.PickThings(r.ctx, r.caller, kind, r.search(), limit)
}

func (q *query) time(name string) time.Time {
	t, ok := ending.Parse(q.text(name), nil)
	if !ok && q.text(name) != "" {
		q.fail("the parameter %s must be a time such as 2027-01-07T18:00:00+09:00", name)
	}
	if !ok {
		return time.Time{}
	}
	return t
}
