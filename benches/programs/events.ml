(* Simulates n events in a closed network of queues, with the agenda in a pairing heap. *)

type job = { joined : int; visits : int }

(* The job in service, then the front of the queue and its back, reversed. *)
type station = Idle | Busy of job * job list * job list

(* A trie on the bits of the key, lowest first. *)
type stations = No_stations | Branch of stations * station * stations
type event = Arrive of int * int | Finish of int
type heap = Empty | Heap of int * event * heap list

let next seed = seed * 48271 mod 2147483647

let meld a b =
  match (a, b) with
  | Empty, _ -> b
  | _, Empty -> a
  | Heap (s, x, xs), Heap (t, y, ys) -> if s <= t then Heap (s, x, b :: xs) else Heap (t, y, a :: ys)

let rec meld_pairs = function
  | [] -> Empty
  | [ a ] -> a
  | a :: b :: rest -> meld (meld a b) (meld_pairs rest)

let schedule time event agenda = meld agenda (Heap (time, event, []))

let rec get key = function
  | No_stations -> Idle
  | Branch (even, station, odd) ->
    if key = 0 then station else get (key / 2) (if key mod 2 = 0 then even else odd)

let rec set key fresh = function
  | No_stations -> set key fresh (Branch (No_stations, Idle, No_stations))
  | Branch (even, station, odd) ->
    if key = 0 then Branch (even, fresh, odd)
    else if key mod 2 = 0 then Branch (set (key / 2) fresh even, station, odd)
    else Branch (even, station, set (key / 2) fresh odd)

let rec reverse jobs acc = match jobs with [] -> acc | job :: rest -> reverse rest (job :: acc)

let rec serve front back =
  match (front, back) with
  | [], [] -> Idle
  | [], _ -> serve (reverse back []) []
  | job :: rest, _ -> Busy (job, rest, back)

let start now at seed agenda =
  schedule (now + 1 + seed mod (500 + at mod 7 * 100)) (Finish at) agenda

let handle width seed now event agenda stations =
  match event with
  | Arrive (at, visits) -> (
    let arrival = { joined = now; visits } in
    match get at stations with
    | Idle -> (start now at seed agenda, set at (Busy (arrival, [], [])) stations, 0)
    | Busy (job, front, back) -> (agenda, set at (Busy (job, front, arrival :: back)) stations, 0))
  | Finish at -> (
    match get at stations with
    | Idle -> (agenda, stations, 0)
    | Busy ({ joined; visits }, front, back) ->
      let onward = Arrive (seed / 1024 mod width, visits + 1) in
      let sent = schedule (now + seed / 7 mod 4000) onward agenda in
      let station = serve front back in
      let agenda = match station with Idle -> sent | Busy _ -> start now at seed sent in
      (agenda, set at station stations, now - joined + visits))

let rec run steps width seed agenda stations waited =
  match agenda with
  | Empty -> waited
  | Heap (now, event, later) ->
    if steps = 0 then waited + now
    else
      let agenda, stations, cost = handle width seed now event (meld_pairs later) stations in
      run (steps - 1) width (next seed) agenda stations (waited + cost)

let rec release jobs width seed agenda =
  if jobs = 0 then agenda
  else
    let event = Arrive (jobs mod width, 0) in
    release (jobs - 1) width (next seed) (schedule (seed mod 4000) event agenda)

let () =
  let n = int_of_string Sys.argv.(1) in
  let width = n / 1000 + 1 in
  Printf.printf "%d\n" (run n width 7 (release (16 * width) width 1 Empty) No_stations 0)
