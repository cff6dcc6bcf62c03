package ending

import (
	"testing"
	"time"
	_ "time/tzdata" // for a machine without zones
)

func TestAnEndIsReadAsPeopleWriteIt(t *testing.T) {
	for _, c := range []struct{ zone, text, want string }{
		{"Asia/Tokyo", "2027-01-31", "2027-01-31T15:00:00Z"},
		{"Asia/Tokyo", "2027/1/31", "2027-01-31T15:00:00Z"},
		{"Asia/Tokyo", "2027年1月31日", "2027-01-31T15:00:00Z"},
		{"Asia/Tokyo", "2027/1/31 9:30", "2027-01-31T00:30:00Z"},
		{"Asia/Tokyo", "2027-01-31T18:00:00.9Z", "2027-01-31T18:00:00Z"},
		{"Asia/Tokyo", "2027-01-31 18:00:00+00", "2027-01-31T18:00:00Z"},
		{"Asia/Tokyo", "2027-01-31 18:00:00 -0500", "2027-01-31T23:00:00Z"},
		{"Asia/Tokyo", "2027-01-31 18:00:00 UTC", "2027-01-31T18:00:00Z"},
		{"America/Santiago", "2026-09-05", "2026-09-06T04:00:00Z"}, // whose clocks skip that midnight
		{"UTC", "9999-12-31", "9999-12-31T23:59:59Z"},
		{"UTC", "0001-01-01T00:00:00Z", ""},
		{"UTC", "01/02/2027", ""},
		{"UTC", "27/1/2", ""},
		{"UTC", "2027-02-30", ""},
		{"UTC", "46418", ""},
		{"UTC", "", ""},
	} {
		zone, err := time.LoadLocation(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		if end, ok := Parse(c.text, zone); ok != (c.want != "") || ok && end.Format(time.RFC3339) != c.want {
			t.Errorf("%q in %s: got %v, %v", c.text, c.zone, end, ok)
		}
	}
	if end, ok := Parse("2027-01-31T18:00:00", nil); ok {
		t.Errorf("with no zone, got %v", end)
	}
}
