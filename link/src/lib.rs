//! A receiver, channels and planners for lutwave's waveforms.
