package policyfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
)

var (
	anEnd       = time.Date(2027, time.January, 31, 15, 0, 0, 0, time.UTC)
	endingGrant = rowOf("g", "user:8", "viewer", "*").Until(anEnd)
)

func TestAnEndIsReadInEveryForm(t *testing.T) {
	options := Options{Model: defaultModelWith(t), Zone: time.FixedZone("", 9*60*60)}
	for text, local := range map[string]bool{
		"ptype,v0,v1,v2,expires\n" + aGrant + ",2027-01-31":                         true,
		"Valid Until,type,role,user,domain\n2027-01-31T15:00:00Z,g,viewer,user:8,*": false,
		"種別,ユーザー,役割,範囲,有効期限\n" + aGrant + ",２０２７／１／３１":                              true,
		"id,ptype,v0,v1,v2,expires_at\n3," + aGrant + ",2027-02-01 00:00:00":        true,
		aGrant + ", until=2027-02-01T00:00:00+09:00":                                false,
		"type,user,role,domain\n" + aGrant + ",until=2027-01-31":                    true,
		"#sekisho:until=2027-01-31T15:00:00Z, g, user:8, viewer, *":                 false,
		`"#sekisho:until=2027-01-31T15:00:00Z";" g";" user:8";" viewer";" *";;`:     false,
		`"#sekisho:until=2027-01-31T15:00:00Z, g, user:8, viewer, *"`:               false,
		"role,type,user\n#sekisho:until=2027-01-31T15:00:00Z, g, user:8, viewer, *": false,
	} {
		file, err := Read(strings.NewReader(text), options)
		if err != nil || !slices.Equal(file.Rows, []adapter.Row{endingGrant}) {
			t.Errorf("%q: got %v, %v", text, file.Rows, err)
		}
		if notes := fmt.Sprint(file.Notes()); strings.Contains(notes, "2027-02-01T00:00:00+09:00") != local {
			t.Errorf("%q: the notes are %s", text, notes)
		}
	}
}

func TestAnEndThatIsInDoubtIsRefused(t *testing.T) {
	m := defaultModelWith(t)
	for text, want := range map[string]string{
		"ptype,v0,v1,v2,until\n" + aGrant + ",01/02/2027":                     `the end "01/02/2027" is not a date`,
		"ptype,v0,v1,v2,until\n" + aGrant + ",0001-01-01T00:00:00Z":           "is not a date",
		"ptype,v0,v1,v2,v3,until\n" + aPermission + ",2027-01-31":             "only a grant can end",
		"ptype,v0,v1,v2,until,期限\n" + aGrant + ",,2027-01-31":                 "both name an end",
		"ptype,v0,v1,v2,v3,until\n" + aGrant + ",until=2027-01-30,2027-01-31": "two ends",
		aGrant + ",until=":                      "is not a date",
		"#sekisho:until=, " + aGrant:            "is not a date",
		"#sekisho:until=2027-01-31 " + aGrant:   "must be followed by a comma",
		strings.Join(endingGrant.Fields(), ","): "as the table stores it",
	} {
		if got, _, err := readUnder(m, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q and %v, want %q", text, got, err, want)
		}
	}
	if got, file, err := readUnder(m, aGrant+"\ng,a,b,until=2027-01-31\n"+aGrant+",until=2027-01-31T00:00:00Z"); err != nil ||
		!strings.Contains(got, "g,a,b,until=2027-01-31\n") || !strings.Contains(fmt.Sprint(file.Notes()), "lines 1 and 3 have the same grant") {
		t.Errorf("got %q, %v, %v", got, file.Notes(), err)
	}
}

func TestAnExportKeepsEndsAndGivesPlainCasbinNone(t *testing.T) {
	rows := awkwardRows()
	var lasting []adapter.Row
	for i, row := range rows {
		if i%2 == 0 {
			rows[i] = row.Until(anEnd.Add(time.Duration(i) * time.Second))
		} else {
			lasting = append(lasting, row)
		}
	}
	plain, sheet := written(t, rows, WriteOptions{}), written(t, rows, WriteOptions{Spreadsheet: true})
	sameRows(t, plain, rows)
	sameRows(t, sheet, rows)
	if got := casbinGrants(t, plain); !slices.Equal(got, lasting) || strings.Contains(plain+sheet, "\x7f") {
		t.Errorf("Casbin loads %d grants, want %d", len(got), len(lasting))
	}
}
