package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/bench/internal/drive"
)

func TestTheDriveGivesItsRowsOnEachServerAndNoTimeForAWrongAnswer(t *testing.T) {
	r := runOnServers(t)
	r.report.Section = "drive"
	if err := r.measure(t.Context(), sectionNamed("drive")); err != nil {
		t.Fatal(err)
	}
	wantPublished(t, &r.report)
	if len(r.report.Details) != 1 || len(r.report.Details[0].Rows) != 1+4 || strings.Contains(r.report.String(), "NaN") {
		t.Errorf("got:\n%s", &r.report)
	}

	// Every request then has the wrong answer, save those that are denied anyway.
	if err := r.mariaDB.DB.Exec("UPDATE workspaces SET id = -id").Error; err != nil {
		t.Fatal(err)
	}
	r.sizes.rounds = 4
	if err := r.measure(t.Context(), sectionNamed("drive")); !strings.Contains(fmt.Sprint(err), "says false and the reference") {
		t.Errorf("got %v", err)
	}
}

func TestTheStatementsByHandDoTheJobOfACheck(t *testing.T) {
	d := drive.Small()
	requests := d.Requests(200, drive.AsOwner, drive.AsMember, drive.ByTeam, drive.Denied)
	for _, server := range runOnServers(t).servers() {
		t.Run(string(server.Server), func(t *testing.T) {
			if err := d.Fill(t.Context(), server.DB); err != nil {
				t.Fatal(err)
			}
			service := must(d.Open(t.Context(), server.DB))(t)
			t.Cleanup(func() { _ = service.Close() })
			checks := append(must(prepareDriveChecks(t.Context(), server.DB, d, service))(t), authorizeReading(service))
			for _, orphaned := range []bool{false, true} {
				if orphaned {
					if err := server.DB.Exec("DELETE FROM folders WHERE parent_id IS NULL").Error; err != nil {
						t.Fatal(err)
					}
				}
				for _, check := range checks {
					for _, request := range requests {
						allowed, err := check.allows(t.Context(), int64(request.User), int64(request.Document))
						if want := request.Path != drive.Denied && !orphaned; allowed != want || err != nil {
							t.Fatalf("%s on %+v, orphaned %t: got %t, %v", check.name, request, orphaned, allowed, err)
						}
					}
				}
			}
		})
	}
}
