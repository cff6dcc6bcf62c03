package pages

import (
	"context"
	"fmt"
	"slices"

	"github.com/sekisho-go/sekisho/bench/internal/fga"
	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// Policy is the catalogue's, for OpenFGA.
func (c *Catalogue) Policy() fga.Policy {
	policy := fga.Policy{Comics: c.comics, Departments: departments, DepartmentOf: func(comic int) int { return scatter(comic, departments) }}
	for _, v := range c.Viewers() {
		for _, domain := range v.domains() {
			policy.Grants = append(policy.Grants, world.Grant{Subject: string(v.Subject), Role: role, Domain: domain})
		}
	}
	return policy
}

// ByOpenFGA returns the ways to ask OpenFGA and then read the page, which has no offset. They are chosen with knowledge
// of what the subject holds. They read no revision, and need not look for a missing parent.
func (c *Catalogue) ByOpenFGA(peer *fga.Engine, v Viewer, p Page) Side {
	subject := string(v.Subject)
	if v.Department == 0 && v.Comics == nil {
		return Side{"one `Check`": func(ctx context.Context) ([]int64, error) {
			if all, err := peer.Everything(ctx, subject, role); err != nil || !all {
				return nil, err
			}
			return c.read(c.query(ctx, p))
		}}
	}
	if len(v.Comics) > Size {
		return Side{"`BatchCheck` of the rows' comics": func(ctx context.Context) ([]int64, error) { return c.sift(ctx, peer, subject, p) }}
	}
	side := Side{}
	for name, ask := range map[string]func(context.Context) (fga.Reach, error){
		"`ListObjects` of comics": func(ctx context.Context) (reach fga.Reach, err error) {
			reach.Comics, err = peer.Comics(ctx, subject, role)
			return reach, err
		},
		"`ListObjects` of grants": func(ctx context.Context) (fga.Reach, error) { return peer.Reach(ctx, subject, role) },
	} {
		for form, test := range map[string]string{"an index": "t.comic_id IN (%s)", "row order": "(t.comic_id + 0 IN (%s)) IS TRUE", "an array": "t.comic_id = ANY(ARRAY(SELECT id FROM " + c.prefix + "comics WHERE id IN (%s)))"} {
			if form == "an array" && c.db.Name() != "postgres" {
				continue
			}
			side[name+", then "+form] = func(ctx context.Context) ([]int64, error) {
				reach, err := ask(ctx)
				if err != nil {
					return nil, err
				}
				slices.Sort(reach.Comics) // or each page would be another statement
				comics := spell(reach.Comics)
				if len(reach.Departments) > 0 {
					comics = "SELECT id FROM " + c.prefix + "comics WHERE department_id IN (" + spell(reach.Departments) + ")"
				}
				return c.read(c.query(ctx, p).Where(fmt.Sprintf(test, comics)))
			}
		}
	}
	return side
}

// sift reads rows in order and checks their comics, until the page is full. It expects half to pass.
func (c *Catalogue) sift(ctx context.Context, peer *fga.Engine, subject string, p Page) (ids []int64, err error) {
	for len(ids) < Size {
		var rows []episode
		if err := c.query(ctx, p).Limit(2 * (Size - len(ids))).Find(&rows).Error; err != nil || len(rows) == 0 {
			return ids, err
		}
		comics := make([]int, len(rows))
		for i, e := range rows {
			comics[i], p.After = int(*e.ComicID), int(e.ID)
		}
		allowed, err := peer.BatchCheck(ctx, subject, role, comics)
		if err != nil {
			return nil, err
		}
		for i, e := range rows {
			if allowed[i] && len(ids) < Size {
				ids = append(ids, e.ID)
			}
		}
	}
	return ids, nil
}
