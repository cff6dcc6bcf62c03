package ending

import (
	"strings"
	"time"
)

// Parse reads an end as people write it, and returns it as it would be stored.
//
// A time without an offset is in the zone. A date alone includes that day: the end is the start of the next, in the zone.
// With a nil zone, only a time with an offset is read.
func Parse(text string, zone *time.Location) (end time.Time, ok bool) {
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return inRange(t)
	}
	text = strings.ToUpper(strings.TrimSpace(text))
	text = strings.NewReplacer(" UTC", "Z", " +", "+", " -", "-", "/", "-", "年", "-", "月", "-", "日", "", " ", "T").Replace(text)
	for _, clock := range []string{"T15:04:05", "T15:04"} {
		for _, offset := range []string{"Z07:00", "Z0700", "Z07"} {
			if t, err := time.Parse(date+clock+offset, text); err == nil {
				return inRange(t)
			}
		}
		if zone == nil {
			continue
		}
		if t, err := time.ParseInLocation(date+clock, text, zone); err == nil {
			return inRange(t)
		}
	}
	day, err := time.Parse(date, text)
	if err != nil || zone == nil {
		return time.Time{}, false
	}
	return inRange(startOf(day.AddDate(0, 0, 1), zone))
}

const date = "2006-1-2"

// startOf returns the first instant of a day in a zone, whose clocks may skip that midnight.
func startOf(day time.Time, zone *time.Location) time.Time {
	start := time.Date(day.Year(), day.Month(), day.Day(), 0, 0, 0, 0, zone)
	if start.Day() != day.Day() {
		_, start = start.ZoneBounds()
	}
	return start
}

// inRange refuses an early time, since the zero time is more likely a missing value than an end. A late one becomes the latest that can be stored.
func inRange(t time.Time) (time.Time, bool) { return storable(t), t.Unix() >= earliest }

// UnseenBan is the warning for a grant with an end under a model in which a role can take rights away.
const UnseenBan = "under this model a grant can be a ban, and plain Casbin does not see a grant that has an end; " +
	"if it reads this policy, it does not enforce such a ban, and Sekisho's first release stops deciding"
