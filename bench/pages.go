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
		if err := r.racePages(ctx, report.Count(episodes)+" episodes", cases, plain, openFGA); err != nil {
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
		if err := r.racePages(ctx, report.Count(size.Documents)+" documents", []pages.Case{first[i], deep[i]}, nil, nil); err != nil {
			return err
		}
	}
	return nil
}

// racePages times one subject's pages. The first few may also have a plain side, or OpenFGA's. A target is judged by the worst page.
func (r *run) racePages(ctx context.Context, rows string, cases []pages.Case, plain, openFGA []pages.Side) error {
	head := []string{"table", "the subject sees", "page", "scope", "other", "ratio", "the other's quickest way"}
	byHand := make([]pages.Side, len(cases))
	for i, k := range cases {
		byHand[i] = k.ByHand
	}
	for _, rival := range []struct {
		name  string
		sides []pages.Side
		bound *report.Bound
	}{
		{"the best SQL by hand", byHand, new(report.AtMost(1.2))},
		{"a plain `comic_id IN (…)`", plain, nil},
		{"OpenFGA and then SQL", openFGA, new(report.Under(1))},
	} {
		var worst report.Target
		for i, side := range rival.sides {
			k := cases[i]
			best, err := pages.Race(ctx, k.Want, time.Duration(r.sizes.rounds)*r.sizes.turn/3, k.Scope, side)
			if err != nil {
				return fmt.Errorf("%s, %s, %s: %w", rows, k.Sees, k.Page, err)
			}
			own, other := best[0].Time, best[1].Time
			r.table(report.Table{Title: "A page of 50, against " + rival.name, Rows: [][]string{head, {
				rows, k.Sees, k.Page.String(), report.Duration(own), report.Duration(other), report.Times(own / other), best[1].Way,
			}}})
			if rival.bound != nil && own/other > worst.Value {
				worst = report.Ratio(fmt.Sprintf("a page of %s for one who sees %s, against %s", rows, k.Sees, rival.name), own, other, *rival.bound)
			}
		}
		if worst.What != "" {
			r.target(worst)
		}
	}
	return nil
}
