-- Simulates n events in a closed network of queues, with the agenda in a pairing heap.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data List a = Nil | Cons a (List a)
-- When it joined its queue, and how many stations it has been through.
data Job = Job Int Int
-- The job in service, then the front of the queue and its back, reversed.
data Station = Idle | Busy Job (List Job) (List Job)
-- A trie on the bits of the key, lowest first.
data Stations = None | Branch Stations Station Stations
data Event = Arrive Int Int | Finish Int
data Heap = Empty | Heap Int Event (List Heap)
data Outcome = Outcome Heap Stations Int

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

meld :: Heap -> Heap -> Heap
meld Empty b = b
meld a Empty = a
meld a@(Heap s x xs) b@(Heap t y ys)
  | s <= t = Heap s x (Cons b xs)
  | otherwise = Heap t y (Cons a ys)

meldPairs :: List Heap -> Heap
meldPairs Nil = Empty
meldPairs (Cons a Nil) = a
meldPairs (Cons a (Cons b rest)) = meld (meld a b) (meldPairs rest)

schedule :: Int -> Event -> Heap -> Heap
schedule time event agenda = meld agenda (Heap time event Nil)

get :: Int -> Stations -> Station
get _ None = Idle
get 0 (Branch _ station _) = station
get key (Branch evens _ odds) = get (key `quot` 2) (if even key then evens else odds)

set :: Int -> Station -> Stations -> Stations
set key new None = set key new (Branch None Idle None)
set key new (Branch evens station odds)
  | key == 0 = Branch evens new odds
  | even key = Branch (set (key `quot` 2) new evens) station odds
  | otherwise = Branch evens station (set (key `quot` 2) new odds)

reverseOnto :: List a -> List a -> List a
reverseOnto Nil done = done
reverseOnto (Cons job rest) done = reverseOnto rest (Cons job done)

serve :: List Job -> List Job -> Station
serve Nil Nil = Idle
serve Nil back = serve (reverseOnto back Nil) Nil
serve (Cons job rest) back = Busy job rest back

begin :: Int -> Int -> Int -> Heap -> Heap
begin now at seed agenda =
  schedule (now + 1 + seed `rem` (500 + at `rem` 7 * 100)) (Finish at) agenda

handle :: Int -> Int -> Int -> Event -> Heap -> Stations -> Outcome
handle _ seed now (Arrive at visits) agenda stations = case get at stations of
  Idle -> Outcome (begin now at seed agenda) (set at (Busy (Job now visits) Nil Nil) stations) 0
  Busy job front back ->
    Outcome agenda (set at (Busy job front (Cons (Job now visits) back)) stations) 0
handle width seed now (Finish at) agenda stations = case get at stations of
  Idle -> Outcome agenda stations 0
  Busy (Job joined visits) front back ->
    let onward = Arrive (seed `quot` 1024 `rem` width) (visits + 1)
        sent = schedule (now + seed `quot` 7 `rem` 4000) onward agenda
        station = serve front back
        planned = case station of
          Idle -> sent
          Busy {} -> begin now at seed sent
     in Outcome planned (set at station stations) (now - joined + visits)

run :: Int -> Int -> Int -> Heap -> Stations -> Int -> Int
run _ _ _ Empty _ waited = waited
run 0 _ _ (Heap now _ _) _ waited = waited + now
run steps width seed (Heap now event later) stations waited =
  let Outcome agenda changed cost = handle width seed now event (meldPairs later) stations
   in run (steps - 1) width (next seed) agenda changed (waited + cost)

release :: Int -> Int -> Int -> Heap -> Heap
release 0 _ _ agenda = agenda
release jobs width seed agenda =
  let event = Arrive (jobs `rem` width) 0
   in release (jobs - 1) width (next seed) (schedule (seed `rem` 4000) event agenda)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let width = n `quot` 1000 + 1
  print (run n width 7 (release (16 * width) width 1 Empty) None 0)
