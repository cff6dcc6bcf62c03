package httpadmin

import (
	"time"
	_ "time/tzdata" // a host's image may have no zones of its own

	"github.com/sekisho-go/sekisho/internal/editing/editor"
)

func accessQuery(r request) editor.AccessQuery {
	return editor.AccessQuery{Domain: r.text("domain"), Text: r.search(), Show: editor.Focus(r.text("show"))}
}

func (s *server) access(r request) (editor.Access, error) {
	page := r.page()
	if r.err != nil {
		return editor.Access{}, r.err
	}
	return s.editor.Access(r.ctx, r.caller, accessQuery(r), page)
}

func (s *server) exportAccess(r request) (download, error) {
	zone := r.zone()
	if r.err != nil {
		return download{}, r.err
	}
	write, err := s.editor.ExportAccess(r.ctx, r.caller, accessQuery(r), zone)
	return download{name: "access-review.csv", write: write}, err
}

func (q *query) zone() *time.Location {
	zone, err := time.LoadLocation(q.text("zone"))
	if err != nil || zone == time.Local {
		q.fail("the parameter zone must name a time zone, such as Asia/Tokyo")
	}
	return zone
}
