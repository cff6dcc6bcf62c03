package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/drive"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
)

// drive times checks with table grants and nests against statements written for the case. As in authorize, the sides share one connection.
// The requests take turns: the owner, a member, a user in a team, and a user who is denied.
//
// The target is against the quickest statement, which returns only a verdict, and it is missed. Of Sekisho's processor time on
// PostgreSQL, half is the driver, 14% the decision, 11% following names, and 9% each is filling in the statement and filing its rows.
func (r *run) drive(ctx context.Context) (err error) {
	usual := drive.Full()
	if r.sizes.episodes < usual.Documents {
		usual = drive.Small()
	}
	db, err := scratch.OneConnection(r.database.URL)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, scratch.Close(db)) }()

	drives := []drive.Drive{usual, usual.Crowded()}
	var sides []timing.Side // for each drive, Authorize and then the statements
	for _, d := range drives {
		if err := d.Fill(ctx, db); err != nil {
			return err
		}
		var service drive.Service
		if service, err = d.Open(ctx, db); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, service.Close()) }()
		statements, err := prepareDriveChecks(ctx, db, d, service)
		if err != nil {
			return err
		}
		checks := append([]driveCheck{authorizeReading(service)}, statements...)
		requests := d.Requests(r.sizes.requests/10, drive.AsOwner, drive.AsMember, drive.ByTeam, drive.Denied)
		for _, check := range checks {
			sides = append(sides, check.side(ctx, requests, len(sides)*len(requests)/len(checks)/len(drives)))
		}
	}
	times, err := r.timeCalls("drive", sides...)
	if err != nil {
		return err
	}

	few, many := times[:len(times)/2], times[len(times)/2:]
	members := report.Count(usual.Members)
	r.show("a check",
		report.TimedRatio("against SQL by hand", few[0], slices.Min(few[1:]), report.AtMost(1.3)),
		report.TimedRatio(report.Count(drives[1].Members)+" members against "+members, many[0], few[0], report.AtMost(1.5)))
	table := report.Table{Title: "A check with table grants and nests", Rows: [][]string{{"membership rows", "`Authorize`"}}}
	for _, form := range driveStatements() {
		table.Rows[0] = append(table.Rows[0], "by hand, "+form.name)
	}
	for i, times := range [][]float64{few, many} {
		row := []string{report.Count(drives[i].Members)}
		for _, time := range times {
			row = append(row, report.Duration(time))
		}
		table.Rows = append(table.Rows, row)
	}
	r.detail(table)
	return nil
}

// driveCheck is one way to learn whether a user may read a document.
type driveCheck struct {
	name   string
	allows func(ctx context.Context, user, document int64) (bool, error)
}

func authorizeReading(service drive.Service) driveCheck {
	return driveCheck{"Authorize", func(ctx context.Context, user, document int64) (bool, error) {
		err := service.Read.Authorize(ctx, service.Authorizer, sekisho.User(user), document)
		if errors.Is(err, sekisho.ErrDenied) {
			return false, nil
		}
		return err == nil, err
	}}
}

// side starts at a request of its own, so that it finds no rows that another side has just warmed.
func (c driveCheck) side(ctx context.Context, requests []drive.Request, first int) *timing.Meter {
	return &timing.Meter{Batch: timing.Cycle(len(requests), 1, func(i int) error {
		request := requests[(first+i)%len(requests)]
		allowed, err := c.allows(ctx, int64(request.User), int64(request.Document))
		if err == nil && allowed != (request.Path != drive.Denied) {
			err = fmt.Errorf("for user %d on document %d, %s says %t and the reference %q", request.User, request.Document, c.name, allowed, request.Path)
		}
		return err
	})}
}
