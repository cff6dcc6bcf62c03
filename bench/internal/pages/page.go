package pages

import (
	"context"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/report"
)

// Page is the rows that come, in the order of their IDs, after an ID and then after an offset.
type Page struct{ After, Offset int }

func (p Page) String() string {
	switch {
	case p.After > 0:
		return "after ID " + report.Count(p.After)
	case p.Offset > 0:
		return "at offset " + report.Count(p.Offset)
	default:
		return "first"
	}
}

// of returns the page's IDs among those up to last that pass a test.
func (p Page) of(last int, passes func(id int) bool) (ids []int64) {
	for id := p.After + 1; id <= last && len(ids) < p.Offset+Size; id++ {
		if passes(id) {
			ids = append(ids, int64(id))
		}
	}
	return ids[min(p.Offset, len(ids)):]
}

// Case is a page for one subject, and the sides that read it.
type Case struct {
	// Sees says what the subject may see.
	Sees          string
	Page          Page
	Want          []int64
	Scope, ByHand Side
}

// form is a list written by hand, for a table whose alias is t.
type form struct {
	// only names the one dialect that has it, if the others do not.
	only         string
	joins, where string
}

// row is a model whose rows a page holds.
type row interface{ key() int64 }

// list is a table of rows, and the operation that filters it.
type list[R row] struct {
	db    *gorm.DB
	table string
	authz *sekisho.Authorizer
	op    *sekisho.Operation[int64]
}

func (l list[R]) query(ctx context.Context, p Page) *gorm.DB {
	query := l.db.WithContext(ctx).Table(l.table + " t").Select("t.*").Order("t.id").Limit(Size).Offset(p.Offset)
	if p.After > 0 {
		query = query.Where("t.id > ?", p.After)
	}
	return query
}

func (list[R]) read(query *gorm.DB) ([]int64, error) {
	var rows []R
	err := query.Find(&rows).Error
	ids := make([]int64, len(rows))
	for i, r := range rows {
		ids[i] = r.key()
	}
	return ids, err
}

func (l list[R]) scope(subject sekisho.Subject, p Page) Side {
	return Side{"the scope": func(ctx context.Context) ([]int64, error) {
		return l.read(l.query(ctx, p).Scopes(l.op.Scope(ctx, l.authz, subject)))
	}}
}

// byHand reads the revision before each page, since an application must ask something to know that a grant still holds.
func (l list[R]) byHand(forms map[string]form, p Page) Side {
	side := Side{}
	for name, f := range forms {
		if f.only != "" && f.only != l.db.Name() {
			continue
		}
		side[name] = func(ctx context.Context) ([]int64, error) {
			if _, err := l.authz.Adapter().Revision(ctx); err != nil {
				return nil, err
			}
			return l.read(l.query(ctx, p).Joins(f.joins).Where(f.where))
		}
	}
	return side
}
