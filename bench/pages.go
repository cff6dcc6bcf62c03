package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/bench/internal/drive"
	"github.com/sekisho-go/sekisho/bench/internal/fga"
	"github.com/sekisho-go/sekisho/bench/internal/pages"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
)

// pages times a page of a list against SQL by hand, and against OpenFGA where there is PostgreSQL to run it on.
// It uses one connection, analysed tables and the servers' default settings. The instance has already seen the subject, and so has its statistics.
//
// A scope adds only a condition, and must hold for any data. The SQL by hand may add joins, and knows the data. So some pages miss:
//
//   - Everything, or 5 comics. On MariaDB the scope's SQL by itself takes 1.07 to 1.17 times the join by hand, since it has a subquery
//     for each row. The rest is about 60 µs in Go. Nearly half of that writes the condition, and most of the remainder makes sure that
//     GORM has not dropped the scope, put it on another table or cut it off. On PostgreSQL those 60 µs are at least half of the gap for
//     5 comics. There an array of comics is about a sixth quicker than the scope's EXISTS on a first page, but up to four times slower on a deep one.
//   - One department, on MariaDB. It falls on either side of the bound from run to run.
//   - Against OpenFGA. That side reads the episodes and nothing else. The scope also reads comics and departments, to leave out orphans.
//   - Folders, on MariaDB. The scope takes folders up to 100 deep, of which any may name a workspace. Of the time that this adds, about
//     a third is preparing the query for deeper folders, a quarter is the tests for a reference of 0, and the rest is four more lookups
//     for each row. One join in place of half those tests' subqueries gains nothing.
//   - Folders, on PostgreSQL. GORM binds LIMIT, so PostgreSQL plans most pages anew, and the scope's longer statement takes longer to plan.
//     For one who sees only shared folders it keeps the plan of the first page, and not that of a deep one.
func (r *run) pages(ctx context.Context) (err error) {
	db, err := scratch.OneConnection(r.database.URL)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, scratch.Close(db)) }()
	stop, err := profile(r.profiles, "pages-"+db.Name())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stop()) }()

	if err := r.episodePages(ctx, db, r.sizes.episodes); err != nil {
		return err
	}
	if db.Name() == "postgres" { // which plans a smaller table in other ways
		if err := r.episodePages(ctx, db, r.sizes.episodes/10); err != nil {
			return err
		}
	}
	return r.documentPages(ctx, db)
}

func (r *run) episodePages(ctx context.Context, db *gorm.DB, episodes int) (err error) {
	c, err := pages.OpenCatalogue(ctx, db, episodes)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	var peer *fga.Engine
	if r.postgres != nil {
		tuples, err := r.postgres.Beside(fmt.Sprint("pages", episodes))
		if err != nil {
			return err
		}
		if peer, err = fga.Open(ctx, tuples, c.Policy()); err != nil {
			return err
		}
		defer peer.Close()
	}

	listed := listedTable{"episodes", episodes, string(r.label)}
	if episodes != r.sizes.episodes {
		listed.column += ", " + report.Count(episodes) + " episodes"
	}
	for _, v := range c.Viewers() {
		var cases []pages.Case
		var openFGA, plain []pages.Side
		for _, p := range []pages.Page{{}, {After: episodes / 10 * 9}, {Offset: 1000}} {
			k := c.Case(v, p)
			if len(k.Want) == 0 {
				continue
			}
			if cases = append(cases, k); peer != nil && p.Offset == 0 {
				openFGA = append(openFGA, c.ByOpenFGA(peer, v, p))
			}
			if p == (pages.Page{}) && v.Comics != nil && len(v.Comics) < pages.Size {
				plain = append(plain, c.Plain(v.Comics, p))
			}
		}
		if err := r.racePages(ctx, listed, cases, plain, openFGA); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) documentPages(ctx context.Context, db *gorm.DB) (err error) {
	size := drive.Full()
	if r.sizes.episodes < size.Documents {
		size = drive.Small()
	}
	d, err := pages.OpenDocuments(ctx, db, size)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.Close()) }()
	first, deep := d.Cases(pages.Page{}), d.Cases(pages.Page{After: size.Documents / 10 * 9})
	for i := range first {
		if err := r.racePages(ctx, listedTable{"documents", size.Documents, string(r.label)}, []pages.Case{first[i], deep[i]}, nil, nil); err != nil {
			return err
		}
	}
	return nil
}

// listedTable is a table whose pages are timed.
type listedTable struct {
	things string
	rows   int
	// column is where its figures go.
	column string
}

// racePages times one subject's pages. The first few may also have a plain side, or OpenFGA's. A target is judged by the worst page.
func (r *run) racePages(ctx context.Context, listed listedTable, cases []pages.Case, plain, openFGA []pages.Side) error {
	rows := report.Count(listed.rows) + " " + listed.things
	head := []string{"table", "the subject sees", "page", "scope", "other", "ratio", "the other's quickest way"}
	againstSQL := listed.things + ", against SQL"
	byHand := make([]pages.Side, len(cases))
	for i, k := range cases {
		byHand[i] = k.ByHand
	}
	for _, rival := range []struct {
		name, table, suffix string
		sides               []pages.Side
		ratio               func(string, float64, float64, report.Bound) report.Figure
		bound               report.Bound
	}{
		{"the best SQL by hand", againstSQL, "", byHand, report.TimedRatio, report.AtMost(1.2)},
		{"a plain `comic_id IN (…)`", againstSQL, ", against plain `IN`", plain, report.Ratio, report.Bound{}},
		{"OpenFGA and then SQL", "against OpenFGA", "", openFGA, report.Ratio, report.Under(1)},
	} {
		var worst report.Figure
		for i, side := range rival.sides {
			k := cases[i]
			best, err := pages.Race(ctx, k.Want, time.Duration(r.sizes.rounds)*r.sizes.turn/3, k.Scope, side)
			if err != nil {
				return fmt.Errorf("%s, %s, %s: %w", rows, k.Sees, k.Page, err)
			}
			own, other := best[0].Time, best[1].Time
			r.detail(report.Table{Title: "A page of 50, against " + rival.name, Rows: [][]string{head, {
				rows, k.Sees, k.Page.String(), report.Duration(own), report.Duration(other), report.Times(own / other), best[1].Way,
			}}})
			if own/other > worst.Value {
				worst = rival.ratio(k.Sees+rival.suffix, own, other, rival.bound)
			}
		}
		if len(rival.sides) > 0 {
			worst.Column = listed.column
			r.show(rival.table, worst)
		}
	}
	return nil
}
