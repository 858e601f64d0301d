package table

import (
	"slices"
	"strings"
	"sync"
)

// family gives the step, from the lowest up, of each folded answer of one kind of scale. Two answers on one step
// are wordings of the same thing, or have no agreed order.
type family map[string]int

// ladder reads steps between commas, and the wordings of a step between bars.
func ladder(steps string) family {
	f := family{}
	for i, step := range strings.Split(steps, ",") {
		for wording := range strings.SplitSeq(step, "|") {
			f[fold(wording)] = i
		}
	}
	return f
}

// bipolar makes the family that runs from one word to its opposite, with a degree before or after the word.
func bipolar(lows, high string) family {
	const degrees = "slightly|a little|a bit|mildly,somewhat|tend to|partly|partially|rather|fairly|more or less," +
		"moderately,|mostly|quite|generally,very|strongly|highly|very much|a lot," +
		"extremely|very strongly|completely|totally|entirely|absolutely|definitely|fully"
	f := ladder("neutral|neither|undecided|uncertain|neither nor|mixed|no change|neutral no opinion")
	for low := range strings.SplitSeq(lows, "|") {
		for _, joint := range []string{"nor", "or"} {
			f[fold("neither"+low+joint+high)], f[fold("neither"+high+joint+low)] = 0, 0
		}
		for degree, step := range ladder(degrees) {
			f[degree+fold(low)], f[fold(low)+degree] = -step-1, -step-1
			f[degree+high], f[high+degree] = step+1, step+1
		}
	}
	f["notatall"+high], f["not"+high+"atall"] = -7, -7
	return f
}

// unipolar makes the family of degrees of one quality, or of the bare degrees.
func unipolar(quality string) family {
	return ladder(strings.ReplaceAll("not at all ~|not ~ at all|very slightly or not at all,not ~|very slightly ~|very little ~,"+
		"not very ~|not so ~|not too ~|not really ~|not much ~,slightly ~|a little ~|a little bit ~|a bit ~|mildly ~,somewhat ~,"+
		"moderately ~|fairly ~|a moderate amount,~|quite ~|quite a bit ~|quite a lot ~|mostly ~|considerably ~,much ~|a lot ~,"+
		"very ~|very much ~|very much so|a great deal|severely,extremely ~,completely ~|totally ~", "~", quality))
}

var families = sync.OnceValue(func() []family {
	all := []family{
		ladder("no,yes"), ladder("false,true"), ladder("n,y"), ladder("f,t"), ladder("absent,present"),
		ladder("never|none of the time|at no time|not at all,almost never|hardly ever|very rarely|very seldom," +
			"rarely|seldom|a little of the time|infrequently,occasionally|once in a while,sometimes|some of the time," +
			"about half the time|about half of the time|half the time|half of the time,fairly often|quite often|a good bit of the time," +
			"often|frequently,very often|very frequently,usually|most of the time|mostly,almost always|nearly always|almost all the time," +
			"always|all of the time|all the time|every time|constantly"),
		ladder("not at all,several days,more than half the days|more than half of the days|over half the days," +
			"nearly every day|almost every day|nearly everyday"),
		ladder("never,less than once a year,yearly|once a year,a few times a year|several times a year," +
			"less than monthly|less than once a month,monthly|once a month|once a month or less,a few times a month|several times a month," +
			"less than once a week,weekly|once a week,a few times a week|several times a week,almost daily|almost every day," +
			"daily|every day|once a day|daily or almost daily,several times a day"),
		ladder("none|absent|not at all|not present|normal|no symptoms,minimal|very mild,slight,mild,moderate,moderately severe|marked," +
			"severe,very severe,extreme|extremely severe|profound"),
		ladder("terrible|awful|extremely poor,very poor|very bad,poor|bad,below average,fair," +
			"average|acceptable|okay|ok|neutral|satisfactory|neither good nor bad|neither poor nor good|neither good nor poor," +
			"above average,good,very good,excellent,outstanding|exceptional"),
		ladder("none,extremely low,very low,low,medium|moderate|average|middle,high,very high,extremely high"),
		ladder("none|not at all,very little,a little|little,some,a moderate amount,quite a bit,a lot|much,a great deal|very much"),
		ladder("definitely not,very probably not,probably not,possibly|maybe|might or might not,probably|probably yes," +
			"very probably,definitely|definitely yes"),
		ladder("much worse,worse,somewhat worse|slightly worse|a little worse,about the same|the same|no change," +
			"somewhat better|slightly better|a little better,better,much better"),
		ladder("not true,somewhat true|sometimes true,certainly true|very true|often true"),
	}
	for _, pair := range [][2]string{
		{"disagree", "agree"}, {"dissatisfied|unsatisfied", "satisfied"}, {"unlikely", "likely"}, {"unimportant", "important"},
		{"unhappy", "happy"}, {"uncomfortable", "comfortable"}, {"inaccurate", "accurate"}, {"untrue|false", "true"},
		{"disapprove", "approve"}, {"oppose", "support"}, {"difficult", "easy"}, {"negative", "positive"},
	} {
		all = append(all, bipolar(pair[0], pair[1]))
	}
	for quality := range strings.SplitSeq(",satisfied,likely,important,difficult,confident,concerned,worried,interested,useful,helpful,familiar,true,happy", ",") {
		all = append(all, unipolar(quality))
	}
	return all
})

// usualScales are whole scales, each before the longer ones of its kind. They supply the answers that a column lacks.
var usualScales = sync.OnceValue(func() []*order {
	var orders []*order
	add := func(scale string) { orders = append(orders, newOrder(strings.Split(scale, ","))) }
	for _, words := range [][3]string{{"Strongly", "disagree", "agree"}, {"Very", "dissatisfied", "satisfied"}, {"Very", "unlikely", "likely"}} {
		capital := func(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
		for _, steps := range []string{
			"! <,{,},! >", "! <,{,=,},! >", "! <,Somewhat <,=,Somewhat >,! >",
			"! <,{,Somewhat <,Somewhat >,},! >", "! <,{,Slightly <,Slightly >,},! >",
			"! <,{,Somewhat <,=,Somewhat >,},! >", "! <,{,Slightly <,=,Slightly >,},! >",
		} {
			for _, middle := range []string{"Neutral", "Neither " + words[2] + " nor " + words[1]} {
				add(strings.NewReplacer("!", words[0], "<", words[1], ">", words[2], "{", capital(words[1]), "}", capital(words[2]), "=", middle).Replace(steps))
			}
		}
	}
	add("Never,Rarely,Sometimes,Often,Always")
	add("Not at all,Several days,More than half the days,Nearly every day")
	add("None,Mild,Moderate,Severe")
	add("Poor,Fair,Good,Very good,Excellent")
	return orders
})

func isScaleWord(key string) bool {
	return key != "" && slices.ContainsFunc(families(), func(f family) bool { _, ok := f[key]; return ok })
}

// isNonAnswer reports whether a folded cell says that there is no answer.
func isNonAnswer(key string) bool {
	for _, start := range [...]string{
		"dontknow", "donotknow", "idontknow", "idonotknow", "prefernot", "iprefernot", "rathernot", "idrathernot", "refuse", "decline",
		"notapplicable", "doesnotapply", "doesntapply", "noanswer", "noresponse", "noopinion", "notanswered", "notasked", "notavailable",
		"notrecorded", "notreported", "notmeasured", "notstated", "notsure", "cantsay", "cannotsay", "cantchoose", "missing", "skip", "#",
	} {
		if strings.HasPrefix(key, start) {
			return true
		}
	}
	return strings.Trim(key, "-–—?*.") == "" ||
		slices.Contains([]string{"na", "nd", "nr", "dk", "dkna", "unk", "unknown", "unsure", "unanswered", "blank", "nodata", "error"}, key)
}
